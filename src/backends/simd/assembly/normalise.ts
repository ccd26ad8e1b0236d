// The twin of problem/normalise.ts, which explains the quantities. It checks the values as it passes them.
import { DEAD_NOISE, LEAST_CROSS, LEAST_NOISE, MOST_CROSS } from '../../../problem/bounds';
import { Batch, gainAt, get, greater, lesser, set } from './batch';
import { all, least, lowHalves, mul } from './vector';

/** Surveys the users of scenario `b` from `from` to `to`. `room` and `reach` point at that scenario's. */
function surveyUsers(batch: Batch, b: usize, from: usize, to: usize, room: usize, reach: usize): void {
  const users = batch.users;
  const budgets = batch.budget + b * users * 8;
  for (let row = b * batch.tones, end = row + batch.tones; row < end; row++) {
    for (let n = from, i = row * users + from; n < to; n++, i++) {
      const noise = get(batch.noise, i);
      const mask = get(batch.mask, i);
      if (!(noise > 0 && noise <= f64.MAX_VALUE && mask >= 0)) batch.isSuspect = true;
      const limit = lesser(mask, get(budgets, n));
      set(room, n, get(room, n) + limit);
      // The reach matters only while it is small, and each direct gain lies in a cache line of its own.
      if (get(reach, n) * limit >= batch.gap || limit === 0 || row < batch.firstRow || row >= batch.endRow) continue;
      set(reach, n, greater(get(reach, n), gainAt(batch, i * users + n) / noise));
    }
  }
}

/** Writes the `room` and raises the `reach` of the users from `from` to `to`, counted through the whole batch. */
export function survey(from: usize, to: usize, _scratch: usize, batch: Batch, room: usize, reach: usize): void {
  const users = batch.users;
  memory.fill(room + from * 8, 0, (to - from) * 8);
  for (let b = from / users, first = b * users; first < to; b++, first += users) {
    surveyUsers(batch, b, max(from, first) - first, min(to - first, users), room + first * 8, reach + first * 8);
  }
}

/** Drops a coupling too weak to matter before it can become a slow denormal, and bounds a strong one. */
function bounded(coupling: v128): v128 {
  return v128.and(f32x4.ge(coupling, all(f32(LEAST_CROSS))), least(coupling, all(f32(MOST_CROSS))));
}

/** Scales `count` float32 gains, a multiple of 4, and says whether all were finite and not negative. */
function scaleSingles(gain: usize, shares: usize, scale: f32, cross: usize, count: usize): bool {
  let largestBits = all(0);
  for (let i: usize = 0; i < count * 4; i += 16) {
    const four = v128.load(gain + i);
    largestBits = i32x4.max_u(largestBits, four);
    v128.store(cross + i, bounded(mul(mul(four, v128.load(shares + i)), all(scale))));
  }
  return !v128.any_true(i32x4.gt_u(largestBits, all(f32.MAX_VALUE)));
}

function isGain(two: v128): v128 {
  return v128.and(f64x2.ge(two, f64x2.splat(0)), f64x2.le(two, f64x2.splat(f64.MAX_VALUE)));
}

/** The same for float64 gains. */
function scaleDoubles(gain: usize, units: usize, scale: f64, cross: usize, count: usize): bool {
  let valid = i32x4.splat(-1);
  for (let i: usize = 0; i < count * 8; i += 32) {
    const low = v128.load(gain + i);
    const high = v128.load(gain + i, 16);
    valid = v128.and(valid, v128.and(isGain(low), isGain(high)));
    const first = f32x4.demote_f64x2_zero(f64x2.mul(f64x2.mul(low, v128.load(units + i)), f64x2.splat(scale)));
    const last = f32x4.demote_f64x2_zero(f64x2.mul(f64x2.mul(high, v128.load(units + i, 16)), f64x2.splat(scale)));
    v128.store(cross + i / 2, bounded(lowHalves(first, last)));
  }
  return i32x4.all_true(valid);
}

/** Writes a scenario's units as float32 shares of the largest, which it returns. It is Infinity if one does not fit. */
function shareUnits(units: usize, users: usize, shares: usize): f64 {
  let largest = f64.MIN_VALUE;
  for (let n: usize = 0; n < users; n++) largest = max(largest, get(units, n));
  for (let n: usize = 0; n < users; n++) {
    const share = get(units, n) / largest;
    if (share > 0 && share < 1e-20) return Infinity;
    store<f32>(shares + n * 4, f32(share));
  }
  return largest;
}

/** Scales the gains into receiver `i`, counted through the whole batch, and says whether all were valid. */
function scaleRow(batch: Batch, i: usize, units: usize, shares: usize, largest: f64, scale: f64, cross: usize): bool {
  const users = batch.users;
  let done = users & ~3;
  let isValid = true;
  if (!batch.isSingle) isValid = scaleDoubles(batch.gain + i * users * 8, units, scale, cross, done);
  else if (scale * largest < 1e30)
    isValid = scaleSingles(batch.gain + i * users * 4, shares, f32(scale * largest), cross, done);
  else done = 0;
  for (let m = done; m < users; m++) {
    const gain = gainAt(batch, i * users + m);
    isValid = isValid && gain >= 0 && gain <= f64.MAX_VALUE;
    v128.store_lane<f32>(cross + m * 4, bounded(all(f32(gain * get(units, m) * scale))), 0);
  }
  return isValid;
}

/** Normalises the tones from `from` to `to` of those whose gains are in memory. `exact` has a byte for each user. */
export function normalise(
  from: usize,
  to: usize,
  scratch: usize,
  batch: Batch,
  unit: usize,
  rateScale: usize,
  exact: usize,
  cross: usize,
  noise: usize,
  mask: usize,
): void {
  const users = batch.users;
  const boost = scratch;
  const perWatt = boost + users * 8;
  const shares = perWatt + users * 8;
  let first: usize = 0;
  let largest: f64 = 0;
  for (let row = batch.firstRow + from, scenarioEnd = row; row < batch.firstRow + to; row++) {
    if (row === scenarioEnd) {
      first = (row / batch.tones) * users;
      scenarioEnd = (row / batch.tones + 1) * batch.tones;
      largest = shareUnits(unit + first * 8, users, shares);
      for (let n: usize = 0; n < users; n++) {
        const watts = get(unit, first + n);
        set(boost, n, (batch.gap * get(rateScale, first + n)) / watts);
        set(perWatt, n, watts > 0 ? 1 / watts : 0);
      }
    }
    for (let n: usize = 0, i = row * users; n < users; n++, i++) {
      const scale = get(boost, n) / gainAt(batch, i * users + n);
      const level = get(batch.noise, i) * scale;
      const isLive = level < DEAD_NOISE;
      const limit = lesser(get(batch.mask, i), get(batch.budget, first + n)) * get(perWatt, n);
      store<f32>(noise + i * 4, f32(isLive ? greater(level, LEAST_NOISE) : DEAD_NOISE));
      store<f32>(mask + i * 4, isLive || load<bool>(exact + first + n) ? f32(limit) : 0);
      const into = cross + i * users * 4;
      if (!scaleRow(batch, i, unit + first * 8, shares, largest, isLive ? scale : 0, into)) batch.isSuspect = true;
      store<f32>(into + n * 4, 0);
    }
  }
}
