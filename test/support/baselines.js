import { runBaseline } from '../../src/solve/baselines/index.js';
import { openSimd } from '../../src/backends/simd/index.js';
import { Timer } from '../../src/runtime/timer.js';
import { RUNS } from '../../src/solve/algorithms.js';
import { solveChunk } from '../../src/solve/chunk.js';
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

/** A timer that aborts once it has been consulted `checks` times. */
export function stopAfter(checks) {
  return new Timer(Infinity, () => checks-- <= 0);
}

let engine;

async function runOnChunk(problem, { settings, start, stop }) {
  const shaped = shapeProblem(problem);
  const task = {
    problem: shaped,
    settings,
    timer: stop,
    start: start && { shape: [1, shaped.tones, shaped.users], data: start },
  };
  const { power, status, rounds } = await solveChunk((engine ??= await openSimd()), task);
  return { power: power.slice(), status: status[0], rounds: rounds[0] };
}

/** Runs one baseline on one scenario, and scores it. A sequential one gets none of the solver's finishing steps. */
export async function run(problem, { start, stop = stopAfter(Infinity), ...options }) {
  const scenario = scenarioFrom(problem);
  const task = { settings: resolveSettings(options), start, stop };
  const outcome = await (RUNS[options.algorithm] === 'sequentially'
    ? runBaseline(scenario, task)
    : runOnChunk(problem, task));
  const { power } = outcome;
  return {
    ...outcome,
    bits: userBits(scenario, power),
    spent: sumOverTones(scenario, power),
    objective: objectiveOf(scenario, power),
  };
}
