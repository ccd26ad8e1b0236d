import { runBaseline } from '../../src/solve/baselines/index.js';
import { readBatch } from '../../src/model/batch.js';
import { objectives, sumOverTones, userBits } from '../../src/model/score.js';
import { resolveSettings } from '../../src/model/settings.js';
import { shapeProblem } from '../../src/model/shape.js';

export const OPTIMISERS = ['fipdb-paper', 'ipdb', 'dsb', 'scale', 'wmmse', 'isb', 'osb'];

export function scenarioFrom(problem) {
  return readBatch(shapeProblem(problem));
}

export function objectiveOf(scenario, power) {
  return objectives(scenario, userBits(scenario, power))[0];
}

/** A stop that asks for the end once it has been consulted `checks` times. */
export function stopAfter(checks) {
  return { reason: () => (checks-- > 0 ? undefined : 'aborted'), breathe: async () => {} };
}

/** Runs one baseline on one scenario, with none of the solver's finishing steps, and scores it. */
export async function run(problem, { start, stop = stopAfter(Infinity), ...options }) {
  const scenario = scenarioFrom(problem);
  const outcome = await runBaseline(scenario, { settings: resolveSettings(options), start, stop });
  const { power } = outcome;
  return {
    ...outcome,
    bits: userBits(scenario, power),
    spent: sumOverTones(scenario, power),
    objective: objectiveOf(scenario, power),
  };
}
