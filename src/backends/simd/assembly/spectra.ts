// The twin of reference/spectra.ts. A call works on one range of lanes.
import { get, set } from './batch';
import { all, least } from './vector';

export function copyToAllTones(
  from: usize,
  to: usize,
  _scratch: usize,
  users: usize,
  levelTones: usize,
  tones: usize,
  nearest: usize,
  power: usize,
  fine: usize,
): void {
  const size = users * 4;
  for (let lane = from, into = fine + from * tones * size; lane < to; lane++) {
    for (let k: usize = 0; k < tones; k++, into += size) {
      const row = power + (lane * levelTones + load<usize>(nearest + k * 4)) * size;
      let i: usize = 0;
      for (; i + 16 <= size; i += 16) v128.store(into + i, v128.load(row + i));
      for (; i < size; i += 4) store<f32>(into + i, load<f32>(row + i));
    }
  }
}

/** Cuts one tone's powers to its masks, and adds them to the float64 sums in `spent`. */
function cutTone(power: usize, mask: usize, spent: usize, users: usize): void {
  let n: usize = 0;
  for (; n + 2 <= users; n += 2) {
    const cut = least(v128.load64_zero(power + n * 4), v128.load64_zero(mask + n * 4));
    v128.store64_lane(power + n * 4, cut, 0);
    v128.store(spent + n * 8, f64x2.add(v128.load(spent + n * 8), f64x2.promote_low_f32x4(cut)));
  }
  if (n === users) return;
  const cut = f32x4.extract_lane(least(all(load<f32>(power + n * 4)), all(load<f32>(mask + n * 4))), 0);
  store<f32>(power + n * 4, cut);
  set(spent, n, get(spent, n) + cut);
}

/** `spent` is scratch. */
export function confine(
  from: usize,
  to: usize,
  spent: usize,
  users: usize,
  levelTones: usize,
  tones: usize,
  level: usize,
  scenario: usize,
  mask: usize,
  allowance: usize,
  power: usize,
  spare: usize,
): void {
  const size = users * 4;
  for (let lane = from; lane < to; lane++) {
    const b = load<usize>(scenario + lane * 4);
    const first = power + lane * levelTones * size;
    memory.fill(spent, 0, users * 8);
    for (let t: usize = 0; t < levelTones; t++) {
      cutTone(first + t * size, mask + (b * tones + load<usize>(level + t * 4)) * size, spent, users);
    }
    for (let n: usize = 0; n < users; n++) {
      const budget = get(allowance, b * users + n) * f64(levelTones);
      const factor = budget / get(spent, n);
      store<f32>(spare + lane * size + n * 4, f32(max<f64>(0, budget - get(spent, n)) / f64(levelTones)));
      for (let at = first + n * 4; factor < 1 && at < first + levelTones * size; at += size) {
        store<f32>(at, f32(load<f32>(at) * factor));
      }
    }
  }
}
