import { interferenceOn } from '../../model/gains.js';
import type { Terms } from '../backend.js';
import type { Gains } from './normalise.js';

/** A power within this share of a limit is held there. */
export const AT_LIMIT = 0.999;

/** The objective of a new candidate. */
export const LOWEST_OBJECTIVE = -1e30;

/** One scenario's share of the terms, [N]. */
export interface ScenarioTerms extends Terms {
  gains: Gains[];
  /** The s/I at which the cap on bits per tone is reached, or Infinity. */
  maxSinr: number;
}

/** One tone of one candidate. Arrays are [N]. */
export interface Tone extends Gains {
  power: Float64Array;
  /** The share of its weight that a user puts on being spared interference: 1, or less while it is at the cap on bits. */
  sensitivity: Float64Array;
  /** The tone's share of each user's unspent budget. */
  spare: Float64Array;
  interference: Float64Array;
  /** The tone's part of the objective. */
  value: number;
}

export interface Candidate {
  tones: Tone[];
  objective: number;
  converged: boolean;
}

export function createTone(gains: Gains): Tone {
  const filled = (value: number): Float64Array => new Float64Array(gains.noise.length).fill(value);
  return { ...gains, power: filled(0), sensitivity: filled(1), spare: filled(0), interference: filled(1), value: 0 };
}

export function copyVariables(from: Tone, to: Tone): void {
  to.power.set(from.power);
  to.sensitivity.set(from.sensitivity);
}

export function sumOverTones({ tones }: Candidate, term: (tone: Tone) => number): number {
  return tones.reduce((sum, tone) => sum + term(tone), 0);
}

export function natsOf({ maxSinr }: ScenarioTerms, { power, interference }: Tone, n: number): number {
  return Math.log1p(Math.min(power[n] / interference[n], maxSinr));
}

/** The weighted nats that user n would have at this power or its mask, if it had the tone to itself. */
export function valueAlone({ weight, maxSinr }: ScenarioTerms, { mask, noise }: Tone, n: number, power = 1): number {
  return weight[n] * Math.log1p(Math.min(Math.min(power, mask[n]) / noise[n], maxSinr));
}

/** The most power that user n has a use for on a tone. One that must spend its budget may go beyond the cap on bits. */
export function limitOf({ exact, maxSinr }: ScenarioTerms, { mask, interference }: Tone, n: number): number {
  return exact[n] ? mask[n] : Math.min(mask[n], maxSinr * interference[n]);
}

/** What a unit more of user n's power costs: its own price, and the slope of the others' weighted rates (the paper's f_ccv). */
export function priceOf({ weight, price }: ScenarioTerms, tone: Tone, n: number): number {
  const { cross, power, sensitivity, interference } = tone;
  let sum = price[n];
  for (let m = 0; m < power.length; m++) {
    const harm = (weight[m] * sensitivity[m] * power[m]) / (interference[m] * (interference[m] + power[m]));
    sum += cross[m * power.length + n] * harm;
  }
  return sum;
}

export function evaluate(scenario: ScenarioTerms, candidate: Candidate): void {
  for (const tone of candidate.tones) {
    tone.value = 0;
    tone.power.forEach((power, n) => {
      tone.interference[n] = interferenceOn(tone, tone.power, n);
      tone.value += scenario.weight[n] * natsOf(scenario, tone, n) - scenario.price[n] * power;
    });
  }
  candidate.objective = sumOverTones(candidate, ({ value }) => value);
}
