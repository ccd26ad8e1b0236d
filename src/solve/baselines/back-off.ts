// What modems send when nobody optimises them: all that their mask and their power back-off allow, on the tones that
// carry something. A modem whose budget is too small for that water-fills once, against the crosstalk that it measures.
import type { Host } from '../../backends/host.js';
import { heap } from '../../model/arena.js';
import { expand } from '../../model/arrays.js';
import { InputError } from '../../model/errors.js';
import { directGains } from '../../model/gains.js';
import { maxSinrOf } from '../../model/scales.js';
import { sinr } from '../../model/score.js';
import type { ShapedProblem } from '../../model/shape.js';
import type { Batch } from '../../model/types.js';
import { type Channel, waterFill } from '../../model/water-fill.js';

/** Rates count fractions of a bit, so no tone carries exactly nothing. Dead tones together carry this share at most. */
const DEAD_SHARE = 1e-3;
/** Tones under one bit are sorted into this many octaves of their signal-to-noise ratio, by `Math.clz32`. */
const OCTAVES = 32;

/** Arrays that one user after another works in. */
interface Room extends Channel {
  /** Its powers, [K]. */
  own: Float64Array;
  /** Each tone's octave, counted down from a ratio of 1, or 0 if it carries a bit. [K]. */
  octaves: Uint8Array;
  /** What the tones of each octave carry. */
  nats: Float64Array;
}

/** A problem's batch with its masks cut to the problem's `backOffMask`. Fixed users keep theirs. */
export function underBackOff(batch: Batch, { arrays }: ShapedProblem, arena = heap): Batch {
  if (!arrays.backOffMask) return batch;
  const { first, scenarios, tones, users, fixed, mask: whole } = batch;
  const mask = expand(arrays.backOffMask, [scenarios, tones, users], arena);
  for (let b = 0, i = 0; b < scenarios; b++) {
    for (let k = 0; k < tones; k++) {
      for (let n = 0; n < users; n++, i++) {
        if (!(mask[i] >= 0))
          throw new InputError(`back_off_mask[${first + b},${k},${n}] is ${mask[i]}. Give 0 W or more.`);
        if (whole[i] < mask[i] || fixed[b * users + n]) mask[i] = whole[i];
      }
    }
  }
  return { ...batch, mask };
}

/**
 * Turns `power`, [K], from a user's direct gains into its mask on its live tones, and returns the sum of that. `first` is
 * its place in a [B,K,N] array.
 */
function liveMask(batch: Batch, first: number, budget: number, { own: power, octaves, nats }: Room): number {
  const { tones, users, mask, noise, gap } = batch;
  const mostSnr = Math.min(maxSinrOf(batch), 2 ** 30);
  // Nats are at most the ratio, and at least its whole bits times ln 2, which spares a logarithm on every tone.
  let wholeBits = 0;
  let weakNats = 0;
  nats.fill(0);
  for (let k = 0, i = first; k < tones; k++, i += users) {
    const watts = Math.min(mask[i], budget);
    const snr = (power[k] * watts) / (gap * noise[i]);
    power[k] = watts;
    if (snr >= 1) {
      octaves[k] = 0;
      wholeBits += 31 - Math.clz32(1 + (snr < mostSnr ? snr : mostSnr));
    } else {
      octaves[k] = 1 + Math.clz32(snr * 2 ** 32);
      nats[octaves[k]] += snr;
      weakNats += snr;
    }
  }
  let weakest = OCTAVES + 1;
  for (let spare = DEAD_SHARE * (weakNats + Math.LN2 * wholeBits); weakest > 0 && (spare -= nats[weakest]) >= 0;)
    weakest--;
  let sum = 0;
  for (let k = 0; k < tones; k++) sum += octaves[k] > weakest ? (power[k] = 0) : power[k];
  return sum;
}

/** The highest level to which a mask can be cut so that it spends no more than a budget. */
function levelWithin(mask: Float64Array, budget: number): number {
  // Newton's method on a concave, piecewise linear sum. It rises to the root, and ends when no more tones fall below.
  for (let level = 0, lastAbove = -1; ;) {
    let [below, above] = [0, 0];
    for (let k = 0; k < mask.length; k++) {
      if (mask[k] > level) above++;
      else below += mask[k];
    }
    if (above === 0 || above === lastAbove) return level;
    level = Math.max(level, (budget - below) / above);
    lastAbove = above;
  }
}

/** A user whose budget does not reach its mask, and the level at which it sends while the modems measure. */
interface Tight {
  first: number;
  budget: number;
  level: number;
}

/** Water-fills a user's `power` in place. Watts that no tone can use for more bits go to its margin. */
function refill(
  batch: Batch,
  { first, budget, level }: Tight,
  ratio: Float64Array,
  power: Float64Array,
  room: Room,
): void {
  const { tones, users, mask } = batch;
  const { interference, limit, own } = room;
  const maxSinr = maxSinrOf(batch);
  let [lowest, useful, most] = [Infinity, 0, 0];
  for (let k = 0, i = first; k < tones; k++, i += users) {
    interference[k] = ratio[i] > 0 ? power[i] / ratio[i] : Infinity;
    own[k] = ratio[i] > 0 ? Math.min(mask[i], budget) : 0;
    limit[k] = Math.min(own[k], maxSinr * interference[k]);
    lowest = Math.min(lowest, interference[k]);
    useful += limit[k];
    most += own[k];
  }
  if (useful > budget) {
    // Only the depths matter, and these keep their digits where the interference dwarfs the budget.
    for (let k = 0; k < tones; k++) interference[k] -= lowest;
    waterFill(room, { weight: 1, budget, isExact: false, guess: 1 / level }, own);
  } else if (most > budget) {
    const share = (budget - useful) / (most - useful);
    for (let k = 0; k < tones; k++) own[k] = limit[k] + share * (own[k] - limit[k]);
  }
  let spent = 0;
  for (let k = 0; k < tones; k++) spent += own[k];
  const scale = spent > budget ? budget / spent : 1;
  for (let k = 0, i = first; k < tones; k++, i += users) power[i] = scale * own[k];
}

/** The watts of a batch without shared budgets, [B,K,N]. A host lends its memory and its kernels. */
export function modemPower(batch: Batch, host: Pick<Host, 'arena' | 'sinr'> = { arena: heap, sinr }): Float64Array {
  const { scenarios, tones, users, fixed } = batch;
  const power = host.arena.float64(batch.mask.length);
  power.set(batch.mask);
  const [interference, price, limit, own] = Array.from({ length: 4 }, () => new Float64Array(tones));
  const room = { interference, price, limit, own, octaves: new Uint8Array(tones), nats: new Float64Array(OCTAVES + 2) };
  const tight: Tight[] = [];
  for (let user = 0; user < scenarios * users; user++) {
    if (fixed[user]) continue;
    const [first, budget] = [Math.floor(user / users) * tones * users + (user % users), batch.budget[user]];
    directGains(batch, user, own);
    const level = liveMask(batch, first, budget, room) > budget ? levelWithin(own, budget) : Infinity;
    if (level < Infinity) tight.push({ first, budget, level });
    for (let k = 0, i = first; k < tones; k++, i += users) power[i] = Math.min(own[k], level);
  }
  if (tight.length === 0) return power;
  const ratio = host.sinr(batch, power);
  for (const user of tight) refill(batch, user, ratio, power, room);
  return power;
}
