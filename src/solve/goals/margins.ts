// A margin is the root, in the SNR gap, of "the lowest share of a minimum rate is 1". That share is the loop's level.
import { isSmall } from './efforts.js';
import { where } from './iterates.js';
import { OuterLoop } from './outer-loop.js';

/** Widenings of the SNR gap are logarithms. A margin is bracketed to 0.15 dB, and one estimate moves by 20 dB at most. */
const RESOLUTION = 0.0345;
const MOST_MOVE = 4.6;
/** Moves of the gap before the first trial, and after it. */
const ESTIMATES = 4;
const MOST_PROBES = 24;
/** Beyond 100 dB, float32 backends would take tones for dead. */
const MOST_WIDENING = 23;
/** For a margin just under 0, where the last digits of the level decide whether the minimum rates are met. */
const EXACTING = { tolerance: 1e-6, patience: 100 };

function levelOf({ state }: OuterLoop, b: number): number {
  return Math.exp(state.progress[b].best?.score ?? -Infinity);
}

/** Newton's estimate of the widening at which the weighted sums of the last iterate's bits and of the targets agree. */
function rootOf({ iterates, state }: OuterLoop, b: number): number {
  const { measured, widening, context } = iterates;
  const { users, minBits, maxBitsPerTone } = context.batch;
  const { weight, targets } = state.multipliers;
  let [carried, promised, slope] = [Number.MIN_VALUE, 0, 0];
  for (let i = b * users; i < (b + 1) * users; i++) {
    if (!targets.bits[i]) continue;
    carried += weight[i] * measured.bits[i];
    promised += weight[i] * minBits[i];
    // A tone at the cap has no slope, and yet a wider gap comes to cost it bits.
    slope += weight[i] * Math.max(measured.slope[i], measured.bits[i] / (1 + maxBitsPerTone));
  }
  // Bits are convex in the widening, so both forms err towards no move.
  const move = ((carried > promised ? 1 - promised / carried : Math.log(carried / promised)) * carried) / slope;
  return widening[b] + (Math.max(-MOST_MOVE, Math.min(move, MOST_MOVE)) || 0);
}

/** Moves the gaps near their roots, and runs one trial there. */
export async function approachMargins(loop: OuterLoop, among: Uint8Array): Promise<void> {
  const one = await loop.start(among, 0, 'rounds');
  for (let estimate = 0; estimate < ESTIMATES; estimate++) {
    if (estimate > 0) await loop.steer(one, among, 'rounds', 2);
    loop.iterates.widen(among, (b) => rootOf(loop, b));
  }
  loop.forget(among);
  await loop.run(among, 0, 1);
}

/**
 * Each root lies between the widest margin of any iterate, which `offer` returns in dB for the best ones, and a gap at
 * which the level could not be raised to 1. It leaves the gaps as the problem has them.
 */
export async function bracketMargins(
  loop: OuterLoop,
  all: Uint8Array,
  offer: (among: Uint8Array) => Promise<Float64Array>,
): Promise<void> {
  const { iterates, effort, state } = loop;
  const { widening, context } = iterates;
  const [low, high, stride] = [-Infinity, Infinity, RESOLUTION / 2].map((own) => widening.map(() => own));
  const keepWidest = async (among: Uint8Array): Promise<void> => {
    const margins = (await offer(among)).map((db) => (db * Math.LN10) / 10);
    const wider = where(among, (b) => margins[b] > low[b]);
    wider.forEach((own, b) => own && (low[b] = margins[b]));
    iterates.copy(wider, 'best', 'widest');
  };
  /** Goes on from the widest iterate. Only a failure that would close the bracket is worth other starts. */
  const probe = async (own: OuterLoop, among: Uint8Array, turn: number): Promise<void> => {
    iterates.copy(among, 'widest', 'best');
    among.forEach((isOpen, b) => isOpen && state.multipliers.restore(b));
    await own.resume(among, turn, isSmall(context.batch) ? effort.fine : effort.unguided);
    const isClosing = (b: number): boolean => widening[b] - low[b] < 3 * RESOLUTION && levelOf(own, b) < 1;
    await own.run(among, turn, effort.closingTrials, isClosing);
    await keepWidest(among);
  };

  await keepWidest(all);
  for (let probes = 1, among = all; probes <= MOST_PROBES && !context.deadline.reason(); probes++) {
    among = where(
      among,
      (b) => levelOf(loop, b) > 0 && high[b] - low[b] > 1.01 * RESOLUTION && Math.abs(low[b]) < MOST_WIDENING,
    );
    if (!among.includes(1)) break;
    iterates.widen(among, (b) => {
      const hoped = Math.min(Math.max(rootOf(loop, b) - low[b], stride[b]), MOST_MOVE);
      return low[b] + Math.max(RESOLUTION, Math.min(hoped, (high[b] - low[b]) / 2));
    });
    await probe(loop, among, 4 * probes);
    among.forEach((own, b) => {
      if (own && levelOf(loop, b) >= 1) stride[b] *= 2;
      else if (own) high[b] = widening[b];
      if (high[b] < low[b]) high[b] = Infinity;
    });
  }
  iterates.widen(all, () => 0);
  // The fewer the tones, the more another start may gain.
  const near = where(all, (b) => low[b] < 0 && low[b] > -Math.max(2 * RESOLUTION, 2 / context.batch.tones));
  if (near.includes(1)) await probe(new OuterLoop(iterates, state, { ...effort, ...EXACTING }), near, 1);
}
