// The twin of problem/score.ts, in float64 on the caller's own gains. It scores two sets of powers in one pass over
// the gains, because an answer is always compared with its start.
import { Batch, gainAt, get } from './batch';

function twoGains<T>(at: usize): v128 {
  return sizeof<T>() === 4 ? f64x2.promote_low_f32x4(v128.load64_zero(at)) : v128.load(at);
}

function sumOfTwo(gains: v128, powers: usize): v128 {
  const first = f64x2.mul(v128.shuffle<f64>(gains, gains, 0, 0), v128.load(powers));
  return f64x2.add(first, f64x2.mul(v128.shuffle<f64>(gains, gains, 1, 1), v128.load(powers, 16)));
}

/** The sum of one receiver's gains, of type T, times the powers. */
function heard<T>(gains: usize, powers: usize, users: usize): v128 {
  const end = powers + users * 16;
  let sum = f64x2.splat(0);
  for (; powers + 64 <= end; powers += 64, gains += 4 * sizeof<T>()) {
    const first = sumOfTwo(twoGains<T>(gains), powers);
    const last = sumOfTwo(twoGains<T>(gains + 2 * sizeof<T>()), powers + 32);
    sum = f64x2.add(sum, f64x2.add(first, last));
  }
  for (; powers < end; powers += 16, gains += sizeof<T>()) {
    sum = f64x2.add(sum, f64x2.mul(f64x2.splat(f64(load<T>(gains))), v128.load(powers)));
  }
  return sum;
}

/**
 * Writes the two ratios of each user side by side, for the tones from `from` to `to` of those whose gains are in memory.
 * Each vector holds one transmitter's power in both sets.
 */
export function sinr(
  from: usize,
  to: usize,
  powers: usize,
  batch: Batch,
  first: usize,
  second: usize,
  ratios: usize,
): void {
  const users = batch.users;
  for (let row = batch.firstRow + from; row < batch.firstRow + to; row++) {
    for (let m: usize = 0, i = row * users; m < users; m++, i++) {
      v128.store(powers + m * 16, f64x2(get(first, i), get(second, i)));
    }
    for (let n: usize = 0, i = row * users; n < users; n++, i++) {
      // The user's own power is left out rather than subtracted, since it may be 16 decades above the rest.
      const own = v128.load(powers + n * 16);
      v128.store(powers + n * 16, f64x2.splat(0));
      const crosstalk = batch.isSingle
        ? heard<f32>(batch.gain + i * users * 4, powers, users)
        : heard<f64>(batch.gain + i * users * 8, powers, users);
      const interference = f64x2.add(crosstalk, f64x2.splat(get(batch.noise, i)));
      v128.store(powers + n * 16, own);
      const signal = f64x2.mul(f64x2.splat(gainAt(batch, i * users + n)), own);
      v128.store(ratios + i * 16, f64x2.div(signal, f64x2.mul(f64x2.splat(batch.gap), interference)));
    }
  }
}

/** A product is turned into its logarithm before it passes this. */
const LARGE: f64 = 1e300;

/**
 * Sums each user's bits from the ratios of `sinr`, into `first` and `second`. Σ ln(1 + x) is taken as the logarithm of
 * a product, which is kept less 1 so that tiny ratios are not rounded away.
 */
export function sumBits(
  from: usize,
  to: usize,
  _scratch: usize,
  batch: Batch,
  ratios: usize,
  maxSinr: f64,
  first: usize,
  second: usize,
): void {
  const users = batch.users;
  for (let user = from; user < to; user++) {
    const n = user % users;
    let product = f64x2.splat(0);
    let natsOfFirst: f64 = 0;
    let natsOfSecond: f64 = 0;
    for (let i = (user - n) * batch.tones + n, end = i + batch.tones * users; i < end; i += users) {
      const ratio = f64x2.pmin(v128.load(ratios + i * 16), f64x2.splat(maxSinr));
      let next = f64x2.add(f64x2.add(product, ratio), f64x2.mul(product, ratio));
      if (v128.any_true(f64x2.gt(next, f64x2.splat(LARGE)))) {
        natsOfFirst += Math.log1p(f64x2.extract_lane(product, 0));
        natsOfSecond += Math.log1p(f64x2.extract_lane(product, 1));
        next = ratio;
      }
      product = next;
    }
    store<f64>(first + user * 8, (natsOfFirst + Math.log1p(f64x2.extract_lane(product, 0))) / Math.LN2);
    store<f64>(second + user * 8, (natsOfSecond + Math.log1p(f64x2.extract_lane(product, 1))) / Math.LN2);
  }
}
