// Takes off the power that loads bits above the cap. Nobody's rate falls by it.
import { scenarioOf } from '../../../model/batch.js';
import { directGain, referredInterference } from '../../../model/gains.js';
import { maxSinrOf } from '../../../model/scales.js';
import type { Batch } from '../../../model/types.js';
import { followersOn } from './tone.js';

/** The share of its power by which a user may stay above the cap. */
const TOLERANCE = 1e-9;
const LEAST_SWEEPS = 12;

/** Lowers each of the candidates in turn, and says whether any was above the cap. */
function sweep(scenario: Batch, power: Float64Array, k: number, candidates: number[], maxSinr: number): boolean {
  let wasAbove = false;
  for (const n of candidates) {
    const i = k * scenario.users + n;
    const useful = maxSinr * referredInterference(scenario, power, i);
    if (power[i] > useful * (1 + TOLERANCE)) wasAbove = true;
    if (power[i] > useful) power[i] = useful;
  }
  return wasAbove;
}

/** Users that hear little but each other come down slowly by turns. This brings them down together. */
function lowerTogether(scenario: Batch, power: Float64Array, k: number, candidates: number[], maxSinr: number): void {
  const own = power.subarray(k * scenario.users);
  const tone = followersOn(scenario, power, k);
  const lowered = new Set<number>();
  const isAbove = (n: number): boolean => !lowered.has(n) && tone.injection(n, maxSinr, own[n]) < 0;
  for (let n = candidates.find(isAbove); n !== undefined; n = candidates.find(isAbove)) {
    tone.follow(n, maxSinr, own[n]);
    lowered.add(n);
  }
  for (const n of lowered) own[n] = Math.max(0, Math.min(own[n], maxSinr * tone.interference[n]));
}

function trimScenario(scenario: Batch, power: Float64Array): void {
  const { tones, users, noise, fixed, gap } = scenario;
  const maxSinr = maxSinrOf(scenario);
  for (let k = 0, i = 0; k < tones; k++) {
    const candidates: number[] = [];
    for (let n = 0; n < users; n++, i++) {
      if (directGain(scenario, i) * power[i] > maxSinr * gap * noise[i] && !fixed[n]) candidates.push(n);
    }
    for (let sweeps = 1; sweep(scenario, power, k, candidates, maxSinr); sweeps++) {
      if (sweeps === LEAST_SWEEPS + users) lowerTogether(scenario, power, k, candidates, maxSinr);
      if (sweeps === 2 * LEAST_SWEEPS + users) break;
    }
  }
}

export function trimToCap(batch: Batch, power: Float64Array): void {
  const size = batch.tones * batch.users;
  for (let b = 0; b < batch.scenarios; b++)
    trimScenario(scenarioOf(batch, b), power.subarray(b * size, (b + 1) * size));
}
