// One user's step on the four pairs of a quad: the twin of reference/step.ts, tone.ts and pair.ts.
import { CARE, columnBytes, crossOf, EXACT, FLOOR, FLOOR_SHARE, HEADER, INTERFERENCE, MASK, matrixBytes } from './quad';
import { NOISE, PAIRED, PENDING, POWER, PRICES, RECORD, SECOND, SPARE, STAKE, WEIGHT } from './quad';
import { add, all, choose, clamp, div, least, most, mul, sub } from './vector';

const TINY: f32 = 1e-25;
const HUGE: f32 = 1e18;

/** Sums the interference again wherever it has fallen below its floor, and leaves the other pairs' bits alone. */
function rebuildFallen(quad: usize, side: usize, users: usize): void {
  const records = quad + HEADER + side;
  const matrix = crossOf(quad, users) + (side ? matrixBytes(users) : 0);
  const column = columnBytes(users);
  for (let m: usize = 0; m < users; m++) {
    const victim = records + m * RECORD;
    const fallen = f32x4.lt(v128.load(victim, INTERFERENCE), v128.load(victim, FLOOR));
    if (!v128.any_true(fallen)) continue;
    let sum = v128.load(victim, NOISE);
    for (let n: usize = 0; n < users; n++) {
      sum = add(sum, mul(v128.load(matrix + n * column + m * 16), v128.load(records + n * RECORD, POWER)));
    }
    v128.store(victim, choose(fallen, sum, v128.load(victim, INTERFERENCE)), INTERFERENCE);
    v128.store(victim, choose(fallen, mul(sum, all(FLOOR_SHARE)), v128.load(victim, FLOOR)), FLOOR);
  }
}

/** A second approximation may take back what the first one added, so the floors follow the interference up. */
export function raiseFloors(quad: usize, users: usize): void {
  for (let victim = quad + HEADER, end = victim + users * RECORD; victim < end; victim += RECORD) {
    for (let at = victim; at <= victim + SECOND; at += SECOND) {
      v128.store(at, most(v128.load(at, FLOOR), mul(v128.load(at, INTERFERENCE), all(FLOOR_SHARE))), FLOOR);
    }
  }
}

function marginal(tone: usize, weight: v128, price: v128): v128 {
  const power = v128.load(tone, POWER);
  const worth = sub(div(weight, add(v128.load(tone, INTERFERENCE), power)), price);
  return choose(f32x4.gt(power, all(0)), worth, all(f32.MAX_VALUE));
}

function updateCare(tone: usize, weight: v128, cost: v128, maxSinr: f32): void {
  const power = v128.load(tone, POWER);
  const interference = v128.load(tone, INTERFERENCE);
  const fill = div(power, most(v128.load(tone, MASK), all(TINY)));
  const fill2 = mul(fill, fill);
  const ratio = div(mul(cost, add(interference, power)), most(weight, all(1e-20)));
  const isCapped = f32x4.ge(power, mul(all(0.999 * maxSinr), interference));
  const target = choose(isCapped, least(all(1), most(ratio, mul(fill2, fill2))), all(1));
  const care = mul(add(v128.load(tone, CARE), target), all(0.5));
  v128.store(tone, care, CARE);
  v128.store(tone, mul(mul(weight, power), care), STAKE);
}

function updateCares(user: usize, spendsAll: v128, priceA: v128, priceB: v128, maxSinr: f32): void {
  const weight = v128.load(user, WEIGHT);
  const lowest = least(marginal(user, weight, priceA), marginal(user + SECOND, weight, priceB));
  const budgetPrice = v128.and(spendsAll, most(lowest, all(0)));
  updateCare(user, weight, add(budgetPrice, priceA), maxSinr);
  updateCare(user + SECOND, weight, add(budgetPrice, priceB), maxSinr);
}

/** The closed-form step of the user whose record is at `user`. `maxSinr` is 0 for no cap. */
export function move(quad: usize, user: usize, ceiling: f32, maxSinr: f32): void {
  const priceA = v128.load(quad, PRICES);
  const priceB = v128.load(quad, PRICES + SECOND);
  const zero = all(0);
  const weight = v128.load(user, WEIGHT);
  const exact = f32x4.gt(v128.load(user, EXACT), zero);
  const paired = v128.load(quad, PAIRED);
  const powerA = v128.load(user, POWER);
  const powerB = v128.load(user, POWER + SECOND);
  const noiseA = v128.load(user, INTERFERENCE);
  const noiseB = v128.load(user, INTERFERENCE + SECOND);
  const total = add(add(powerA, powerB), add(v128.load(user, SPARE), v128.load(user, SPARE + SECOND)));
  let limitA = least(v128.load(user, MASK), most(all(ceiling), powerA));
  let limitB = v128.and(paired, least(v128.load(user, MASK + SECOND), most(all(ceiling), powerB)));
  if (maxSinr > 0) {
    limitA = choose(exact, limitA, least(limitA, mul(all(maxSinr), noiseA)));
    limitB = choose(exact, limitB, least(limitB, mul(all(maxSinr), noiseB)));
  }

  const tiny = all(TINY);
  const freeA = clamp(sub(div(weight, most(priceA, tiny)), noiseA), zero, limitA);
  const freeB = clamp(sub(div(weight, most(priceB, tiny)), noiseB), zero, limitB);
  const spendsAll = v128.or(exact, f32x4.gt(add(freeA, freeB), total));

  const isADearer = f32x4.ge(priceA, priceB);
  const sum = add(total, add(noiseA, noiseB));
  const d = least(mul(sub(most(priceA, priceB), least(priceA, priceB)), sum), all(HUGE));
  const twice = add(weight, weight);
  const level = div(mul(twice, sum), add(add(add(twice, tiny), d), f32x4.sqrt(add(mul(twice, twice), mul(d, d)))));
  const dearLimit = choose(isADearer, limitA, limitB);
  const cheapLimit = choose(isADearer, limitB, limitA);
  const wanted = sub(level, choose(isADearer, noiseA, noiseB));
  const onDear = clamp(wanted, most(sub(total, cheapLimit), zero), least(dearLimit, total));
  const onCheap = least(sub(total, onDear), cheapLimit);

  const a = choose(spendsAll, choose(isADearer, onDear, onCheap), freeA);
  const b = choose(spendsAll, choose(isADearer, onCheap, onDear), freeB);
  const left = most(sub(sub(total, a), b), zero);
  const half = v128.and(paired, mul(left, all(0.5)));
  v128.store(user, sub(left, half), SPARE);
  v128.store(user, half, SPARE + SECOND);
  v128.store(user, a, POWER);
  v128.store(user, b, POWER + SECOND);
  v128.store(user, mul(weight, a), STAKE);
  v128.store(user, mul(weight, b), STAKE + SECOND);
  v128.store(quad, sub(a, powerA), PENDING);
  v128.store(quad, sub(b, powerB), PENDING + SECOND);
  if (maxSinr > 0) updateCares(user, spendsAll, priceA, priceB, maxSinr);
}

/** Prices user n's power. The same pass adds the pending change of user `last` to the interference. */
export function setPrices(quad: usize, users: usize, last: usize, n: usize): void {
  const second = matrixBytes(users);
  const changed = crossOf(quad, users) + last * columnBytes(users);
  const ahead = (n - last) * columnBytes(users);
  const end = quad + HEADER + users * RECORD;
  let changeA = v128.load(quad, PENDING);
  let changeB = v128.load(quad, PENDING + SECOND);
  for (;;) {
    let priceA = all(0);
    let priceB = all(0);
    let fallen = all(0);
    for (let victim = quad + HEADER, at = changed; victim < end; victim += RECORD, at += 16) {
      const a = add(v128.load(victim, INTERFERENCE), mul(v128.load(at), changeA));
      const b = add(v128.load(victim, INTERFERENCE + SECOND), mul(v128.load(at + second), changeB));
      v128.store(victim, a, INTERFERENCE);
      v128.store(victim, b, INTERFERENCE + SECOND);
      const harmA = div(v128.load(victim, STAKE), mul(a, add(a, v128.load(victim, POWER))));
      const harmB = div(v128.load(victim, STAKE + SECOND), mul(b, add(b, v128.load(victim, POWER + SECOND))));
      priceA = add(priceA, mul(v128.load(at + ahead), harmA));
      priceB = add(priceB, mul(v128.load(at + ahead + second), harmB));
      const fell = v128.or(f32x4.lt(a, v128.load(victim, FLOOR)), f32x4.lt(b, v128.load(victim, FLOOR + SECOND)));
      fallen = v128.or(fallen, fell);
    }
    if (!v128.any_true(fallen)) {
      v128.store(quad, priceA, PRICES);
      v128.store(quad, priceB, PRICES + SECOND);
      return;
    }
    rebuildFallen(quad, 0, users);
    rebuildFallen(quad, SECOND, users);
    changeA = changeB = all(0);
  }
}
