// A batch's gains, dense or factored, and the one interference sum.
//
//   gain[b,k,n,m] = coupling[b,n,m] · pathGain[b,k, pathIndex[b,n,m]]
//
// Dense gains are the case of N² paths in order, with no index and no coupling. A row is one tone of one scenario, counted
// through the batch, and a receiver is a place in a [B,K,N] array.
import type { Batch, FloatArray, GainShape } from './types.js';

/** The numbers that hold one scenario's gains. */
export function gainsPerScenario({ tones, users, paths }: GainShape): number {
  return paths === undefined ? tones * users ** 2 : tones * paths + 2 * users ** 2;
}

/** The gain from user m's transmitter into receiver i. */
export function gainAt(batch: Batch, i: number, m: number): number {
  const { tones, users, pathGain, paths, pathIndex, coupling } = batch;
  if (!paths) return pathGain[i * users + m];
  const row = Math.floor(i / users);
  const pair = (Math.floor(row / tones) * users + (i - row * users)) * users + m;
  return coupling![pair] * pathGain[row * paths + pathIndex![pair]];
}

/** Writes the gains into receiver i from each transmitter, [N]. */
export function gainsInto(batch: Batch, i: number, gains: Float64Array): void {
  const { tones, users, pathGain, paths, pathIndex, coupling } = batch;
  if (!paths) return gains.set(pathGain.subarray(i * users, (i + 1) * users));
  const row = Math.floor(i / users);
  for (let m = 0, pair = (Math.floor(row / tones) * users + (i - row * users)) * users; m < users; m++, pair++)
    gains[m] = coupling![pair] * pathGain[row * paths + (pathIndex![pair] | 0)];
}

/** The gain into receiver i from its own transmitter. */
export function directGain(batch: Batch, i: number): number {
  return gainAt(batch, i, i % batch.users);
}

/** Fills `into`, [K], with a user's direct gain on each tone. `user` is its place in a [B,N] array. */
export function directGains(batch: Batch, user: number, into: Float64Array): void {
  const { tones, users, pathGain, paths = users * users, pathIndex, coupling } = batch;
  const n = user % users;
  const [path, factor] = pathIndex ? [pathIndex[user * users + n], coupling![user * users + n]] : [n * users + n, 1];
  for (let k = 0, at = ((user - n) / users) * tones * paths + path; k < tones; k++, at += paths)
    into[k] = factor * pathGain[at];
}

/** One row's gains, [receiver,transmitter], to be read only. Factors are multiplied out in `room`, if that is given. */
export function gainsOn(batch: Batch, row: number, room?: Float64Array): FloatArray {
  const { tones, users, pathGain, paths, pathIndex, coupling } = batch;
  const pairs = users * users;
  if (!paths) return pathGain.subarray(row * pairs, (row + 1) * pairs);
  const gains = room ?? new Float64Array(pairs);
  for (let at = 0, pair = Math.floor(row / tones) * pairs; at < pairs; at++, pair++)
    gains[at] = coupling![pair] * pathGain[row * paths + pathIndex![pair]];
  return gains;
}

/** All gains, [B,K,N,N], to be read only. That takes N² numbers a tone, so it is for small scenarios. */
export function writtenOut(batch: Batch): FloatArray {
  const { scenarios, tones, users, paths } = batch;
  if (!paths) return batch.pathGain;
  const gains = new Float64Array(scenarios * tones * users * users);
  for (let row = 0; row < scenarios * tones; row++) gainsOn(batch, row, gains.subarray(row * users * users));
  return gains;
}

/** The gain by which user m's power adds to the interference at receiver i, whose own user hears its `selfGain`. */
export function interferingGain(batch: Batch, i: number, m: number): number {
  return m === i % batch.users ? (batch.selfGain?.[i] ?? 0) : gainAt(batch, i, m);
}

/** The watts of noise, crosstalk and self-interference at receiver i, under powers [B,K,N]. */
export function interferenceAt(batch: Batch, power: ArrayLike<number>, i: number): number {
  const { tones, users, pathGain, paths, pathIndex, coupling, selfGain } = batch;
  const row = Math.floor(i / users);
  const first = row * users;
  const n = i - first;
  let sum = selfGain ? batch.noise[i] + selfGain[i] * power[i] : batch.noise[i];
  // A user's own signal is left out rather than subtracted, since it may be 16 decades above the rest.
  if (!paths) {
    for (let m = 0, at = i * users; m < users; m++, at++) if (m !== n) sum += pathGain[at] * power[first + m];
    return sum;
  }
  for (let m = 0, pair = (Math.floor(row / tones) * users + n) * users; m < users; m++, pair++)
    if (m !== n) sum += coupling![pair] * pathGain[row * paths + pathIndex![pair]] * power[first + m];
  return sum;
}

/** The same in watts of the user's own power: what a ratio of 1 over the gap would take. */
export function referredInterference(batch: Batch, power: ArrayLike<number>, i: number): number {
  return (batch.gap * interferenceAt(batch, power, i)) / directGain(batch, i);
}

/** That, on one tone whose noise [N] and crosstalk [receiver,transmitter] have been referred already. */
export function interferenceOn(
  tone: { noise: Float64Array; cross: Float64Array },
  power: Float64Array,
  n: number,
): number {
  const { noise, cross } = tone;
  let sum = noise[n];
  for (let m = 0, i = n * noise.length; m < noise.length; m++, i++) sum += cross[i] * power[m];
  return sum;
}
