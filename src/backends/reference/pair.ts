import type { Round } from '../backend.js';
import { freePower, type Side, splitPower } from './step.js';
import { priceOf, setPower, type Tone } from './tone.js';

/** What a step needs to know besides its two tones. */
export interface StepRules {
  round: Round;
  exact: Uint8Array;
  maxSinr: number;
}

function sideOf(tone: Tone, n: number, { round, exact, maxSinr }: StepRules): Side {
  const interference = tone.interference[n];
  const useful = exact[n] ? Infinity : maxSinr * interference;
  const limit = Math.min(tone.mask[n], Math.max(round.ceiling, tone.power[n]), useful);
  return { interference, price: priceOf(tone, n), limit };
}

/** What one more unit of power on a tone in use would bring the user, net of its price. */
function marginal(weight: number, side: Side, power: number): number {
  return power > 0 ? weight / (side.interference + power) - side.price : Infinity;
}

/**
 * A user at the cap on bits loses no rate to more interference, only the power that it takes to make up for it. So it
 * cares in the ratio of that power's cost to its worth, and fully again as it nears its mask. Moving half way damps
 * the swing between it and its disturbers.
 */
function updateCare(tone: Tone, n: number, side: Side, budgetPrice: number, maxSinr: number): void {
  const power = tone.power[n];
  let care = 1;
  if (power >= 0.999 * maxSinr * side.interference) {
    const cost = ((budgetPrice + side.price) * (side.interference + power)) / Math.max(tone.weight[n], 1e-20);
    care = Math.min(1, Math.max(cost, (power / tone.mask[n]) ** 4));
  }
  tone.care[n] = (tone.care[n] + care) / 2;
}

/** One convex approximation for user n: the paper's Algorithm 1, lines 3 to 6. */
function step(first: Tone, second: Tone, isAlone: boolean, n: number, rules: StepRules): void {
  const weight = first.weight[n];
  const a = sideOf(first, n, rules);
  const b = sideOf(second, n, rules);
  const total = first.power[n] + second.power[n] + (first.spare[n] + second.spare[n]);

  let x = freePower(weight, a);
  let y = freePower(weight, b);
  const spendsAll = rules.exact[n] > 0 || x + y > total;
  if (spendsAll) [x, y] = splitPower(weight, total, a, b);

  const left = Math.max(0, total - x - y);
  first.spare[n] = isAlone ? left : left / 2;
  second.spare[n] = isAlone ? 0 : left / 2;
  setPower(first, n, x);
  setPower(second, n, y);

  if (rules.maxSinr === Infinity) return;
  const budgetPrice = spendsAll ? Math.max(0, Math.min(marginal(weight, a, x), marginal(weight, b, y))) : 0;
  updateCare(first, n, a, budgetPrice, rules.maxSinr);
  updateCare(second, n, b, budgetPrice, rules.maxSinr);
}

/** The users step in turn on a pair whose interference is up to date. */
export function visitPair(first: Tone, second: Tone, isAlone: boolean, rules: StepRules): void {
  for (let n = 0; n < first.power.length; n++) {
    for (let i = 0; i < rules.round.approximations; i++) step(first, second, isAlone, n, rules);
  }
}
