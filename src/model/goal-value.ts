// What all goals judge an answer by, in float64: minimum rates, starved and unplugged users, and margins.
import { directGain } from './gains.js';
import { maxSinrOf } from './scales.js';
import { pow } from './pow.js';
import { BIT_TOLERANCE, sinr, withinCeilings } from './score.js';
import type { Batch } from './types.js';
import { fromDb, toDb } from './units.js';

/** A minimum rate is met to within this share of it. */
const TARGET_TOLERANCE = 1e-9;

/** The margin of powers that meet the minimum rates at no gap at all. Files cannot all hold an infinity. */
export const NO_MARGIN_DB = -300;

/** A user is starved if it gets less than this share of its scenario's mean rate. */
export const STARVED_SHARE = 0.01;

export function shortfallOf(target: number, bits: number): number {
  return bits >= target * (1 - TARGET_TOLERANCE) ? 0 : target - bits;
}

/** Answers that meet every target within reach come first. Then the higher score wins. */
export interface Merit {
  isMet: boolean;
  score: number;
}

export function isAbove(merit: Merit, other?: Merit): boolean {
  return !other || (merit.isMet === other.isMet ? merit.score > other.score : merit.isMet);
}

/** How many of one scenario's users are starved. */
export function countStarved(rates: Float64Array | number[]): number {
  const { length } = rates;
  let total = 0;
  for (let n = 0; n < length; n++) total += rates[n];
  const least = (STARVED_SHARE * total) / length;
  let starved = 0;
  for (let n = 0; n < length; n++) if (rates[n] < least) starved++;
  return starved;
}

/** Whether user n of scenario b can get any signal through. If not, it is unplugged. */
export function isPlugged(batch: Batch, n: number, b = 0): boolean {
  const { tones, users, mask, budget } = batch;
  for (let k = 0, i = b * tones * users + n; k < tones && budget[b * users + n] > 0; k++, i += users)
    if (mask[i] > 0 && directGain(batch, i) > 0) return true;
  return false;
}

/** The nats that a user's ratios, [K], carry when multiplied by `scale`, and their derivative in its logarithm. */
function natsAt(ratios: Float64Array, scale: number, maxSinr: number): [nats: number, slope: number] {
  // `excess` is a product of 1 + ratio, less 1, which saves most of the logarithms.
  let nats = 0;
  let excess = 0;
  let slope = 0;
  for (let k = 0; k < ratios.length; k++) {
    const ratio = Math.min(maxSinr, scale * ratios[k]);
    excess += ratio + excess * ratio;
    if (ratio < maxSinr) slope += ratio / (1 + ratio);
    if (excess < 1e100) continue;
    nats += Math.log1p(excess);
    excess = 0;
  }
  return [nats + Math.log1p(excess), slope];
}

/** The largest factor, up to `most`, by which a user's ratios, [K], can all fall and still carry `target` bits. */
function marginOf(ratios: Float64Array, target: number, maxSinr: number, most: number): number {
  // The nats fall with x = ln(factor). Newton's method finds the root, and bisection keeps it in its bracket.
  let [low, high] = [Math.log(fromDb(NO_MARGIN_DB)), Math.log(most)];
  for (let step = 0, x = high > 40 ? 0 : high; step < 100 && high - low > 1e-12; step++) {
    const [nats, slope] = natsAt(ratios, Math.exp(-x), maxSinr);
    const excess = nats - target * Math.LN2;
    if (slope > 0 && Math.abs(excess) <= 1e-11 * slope) return Math.exp(x + excess / slope);
    if (excess >= -1e-13 * nats) low = x;
    else high = x;
    const next = x + excess / slope;
    x = next > low && next < high ? next : (low + high) / 2;
  }
  return Math.exp(low);
}

/** The same if each tone carries whole bits. */
function wholeBitMarginOf(ratios: Float64Array, target: number, maxBitsPerTone: number): number {
  let [low, high] = [NO_MARGIN_DB, -NO_MARGIN_DB];
  while (high - low > 1e-10) {
    const middle = (low + high) / 2;
    const scale = pow(10, -middle / 10);
    let bits = 0;
    for (const ratio of ratios)
      bits += Math.floor(Math.min(maxBitsPerTone, Math.log1p(scale * ratio) / Math.LN2) + BIT_TOLERANCE);
    if (shortfallOf(target, bits) === 0) low = middle;
    else high = middle;
  }
  return fromDb(low);
}

/** The most dB that can be added to each scenario's gap, [B], with its minimum rates still met at these ratios, [B,K,N]. */
export function marginsDbAt(batch: Batch, all: Float64Array, wholeBits = false): Float64Array {
  const { scenarios, tones, users, maxBitsPerTone } = batch;
  const targets = withinCeilings(batch, batch.minBits.slice());
  const [margins, ratios, maxSinr] = [new Float64Array(scenarios), new Float64Array(tones), maxSinrOf(batch)];
  const most = fromDb(-NO_MARGIN_DB);
  for (let b = 0; b < scenarios; b++) {
    let least = Infinity;
    for (let n = 0; n < users; n++) {
      const target = targets[b * users + n];
      if (target === 0 || !isPlugged(batch, n, b)) continue;
      for (let k = 0; k < tones; k++) ratios[k] = all[(b * tones + k) * users + n];
      const own = wholeBits
        ? wholeBitMarginOf(ratios, target, maxBitsPerTone)
        : marginOf(ratios, target, maxSinr, Math.min(least, most));
      least = Math.min(least, own);
    }
    margins[b] = least < Infinity ? Math.max(NO_MARGIN_DB, toDb(least)) : NO_MARGIN_DB;
  }
  return margins;
}

/** The same at watts, [B,K,N]. */
export function marginsDb(batch: Batch, power: Float64Array, wholeBits = false): Float64Array {
  return marginsDbAt(batch, sinr(batch, power), wholeBits);
}
