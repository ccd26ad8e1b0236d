// What a scenario with minimum rates or max-min fairness is after, and which of two answers serves that better.
import type { Settings } from '../problem/settings.js';
import type { Batch } from '../problem/types.js';
import { ratesAlone } from './alone.js';

/** Rate that the goal does not count still has this weight, so that a user takes what costs the others nothing. */
const TIE_WEIGHT = 1e-4;

/** When targets are missed, 1% more rate for a user that is short is worth this many percent of the goal. */
const URGENCY = 1e4;
/** The same for a target that its user could not meet even alone. It must not cost the others theirs. */
const HOPELESS_URGENCY = 100;

/** A user that can carry less than this share of the best user's rate is unplugged. */
const UNPLUGGED = 1e-7;

/** A target is met to within this share of it. */
const TARGET_TOLERANCE = 1e-9;

/** Arrays are per user, and rates are in bits per symbol. */
export interface Goal {
  /** The users whose lowest rate is maximised. With none, the weighted sum is. */
  fair: number[];
  /** The weights of that sum, with 1 as the largest. */
  weight: number[];
  /** Added to them, to break ties. */
  tie: number[];
  /** 0 for a user that has none, or is unplugged. */
  target: number[];
  isHopeless: boolean[];
}

/** Answers that meet every target within reach come first. Then the higher score wins. */
export interface Standing {
  isMet: boolean;
  score: number;
}

/** Users with a target are held at it for the sake of the rest. If there is no rest, all the weights count. */
function countedWeights({ weight, minBits }: Batch, controlled: number[], holds: boolean): number[] {
  const hasRest = holds && controlled.some((n) => weight[n] > 0 && minBits[n] === 0);
  const counted = Array.from(weight, (own, n) => (hasRest && minBits[n] > 0 ? 0 : own));
  const largest = Math.max(...counted);
  return counted.map((own) => (largest > 0 ? own / largest : 1));
}

/** The goal of a batch of one, or undefined if it is the plain weighted sum. */
export function goalOf(scenario: Batch, { goal, minRateMode }: Settings): Goal | undefined {
  const { users, minBits, fixed } = scenario;
  if (goal !== 'max-min' && !minBits.some(Boolean)) return undefined;
  const alone = ratesAlone(scenario);
  const least = UNPLUGGED * Math.max(...alone);
  const controlled = [...alone.keys()].filter((n) => alone[n] > least && !fixed[n]);
  const fair = goal === 'max-min' ? controlled : [];
  const target = Array.from(minBits, (bits, n) => (alone[n] > least || alone[n] >= bits ? bits : 0));
  const weight = fair.length > 0 ? target.map(() => 0) : countedWeights(scenario, controlled, minRateMode === 'hold');
  const tie = weight.map((own, n) => {
    if (fair.length > 0) return TIE_WEIGHT / users;
    return own === 0 && minBits[n] > 0 ? TIE_WEIGHT : 0;
  });
  return { fair, weight, tie, target, isHopeless: target.map((bits, n) => shortfallOf(bits, alone[n]) > 0) };
}

export function shortfallOf(target: number, bits: number): number {
  return bits >= target * (1 - TARGET_TOLERANCE) ? 0 : target - bits;
}

export function urgencyOf({ isHopeless }: Goal, n: number): number {
  return isHopeless[n] ? HOPELESS_URGENCY : URGENCY;
}

/** The lowest rate that max-min counts, or 0 for a weighted sum. */
export function lowestOf({ fair }: Goal, bits: ArrayLike<number>): number {
  let lowest = fair.length > 0 ? Infinity : 0;
  for (const n of fair) lowest = Math.min(lowest, bits[n]);
  return lowest;
}

/** What the goal maximises, targets aside. */
export function worthOf(goal: Goal, bits: ArrayLike<number>): number {
  let worth = lowestOf(goal, bits);
  for (let n = 0; n < bits.length; n++) worth += (goal.weight[n] + goal.tie[n]) * bits[n];
  return worth;
}

/** What a missed target takes off the score. It is a logarithm, so users that are short share the loss in proportion. */
export function missOf(goal: Goal, n: number, bits: number): number {
  return -urgencyOf(goal, n) * Math.log(bits / goal.target[n] + 1e-30);
}

export function standingOf(goal: Goal, bits: ArrayLike<number>): Standing {
  const standing = { isMet: true, score: Math.log(worthOf(goal, bits) + Number.MIN_VALUE) };
  for (let n = 0; n < bits.length; n++) {
    if (shortfallOf(goal.target[n], bits[n]) === 0) continue;
    standing.isMet &&= goal.isHopeless[n];
    standing.score -= missOf(goal, n, bits[n]);
  }
  return standing;
}

export function isAbove(standing: Standing, other?: Standing): boolean {
  return !other || (standing.isMet === other.isMet ? standing.score > other.score : standing.isMet);
}
