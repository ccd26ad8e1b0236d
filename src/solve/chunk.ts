// The life of one chunk of scenarios: read, check, search, and check again in float64.
import type { Chunk, Reading } from '../backends/backend.js';
import type { Engine } from '../backends/engine.js';
import type { Host } from '../backends/host.js';
import { expand, type ShapedArray } from '../model/arrays.js';
import { scenarioOf } from '../model/batch.js';
import { project } from '../model/feasible.js';
import { goalOf } from '../model/goals/index.js';
import { evenSplit } from '../model/limits.js';
import type { UserScales } from '../model/scales.js';
import { type Settings, trimsToCap } from '../model/settings.js';
import type { ShapedProblem } from '../model/shape.js';
import type { Batch, Solution } from '../model/types.js';
import { addGoalFaults, checkStart, findFaults } from '../model/validate.js';
import { RUNS } from './algorithms.js';
import { findPowers, solvePlain } from './plain.js';
import { ceilingsOf, solveUnder } from './rescale.js';
import { planFor } from './search/plan.js';
import { type Answer, finishGoals, plainSolution } from './finish.js';
import type { Improvement } from './options.js';
import { now, type Timer } from '../runtime/timer.js';
import { watcher } from './watch.js';

export interface ChunkTask {
  problem: ShapedProblem;
  /** Watts that broadcast to the problem's [B,K,N]. */
  start?: ShapedArray;
  settings: Settings;
  timer: Timer;
  onImprovement?: (improvement: Improvement) => void;
}

/** Finishing passes over the gains as reading them did, so it is allowed this multiple of that time. */
const FINISHING_TIME = 1.5;
/** For the last reading of the candidates, and a pause of the garbage collector. */
const SPARE_MS = 1;

function endingOf({ converged, rounds }: Omit<Reading, 'power'>, timer: Timer): Omit<Answer, 'power'> {
  return { rounds, status: Array.from(converged, (isDone) => timer.stopped ?? (isDone ? 'converged' : 'round-limit')) };
}

async function applyFormula(host: Host, batch: Batch, { algorithm, budgetMode }: Settings): Promise<Answer> {
  const { scenarios } = batch;
  const power =
    algorithm === 'flat'
      ? host.flatPower(batch, budgetMode)
      : (await import('./baselines/back-off.js')).modemPower(batch, host);
  return { power, status: Array(scenarios).fill('converged'), rounds: new Uint32Array(scenarios) };
}

async function runSequentially({ settings, timer }: ChunkTask, batch: Batch, start?: Float64Array): Promise<Answer> {
  const { runBaseline } = await import('./baselines/index.js');
  const size = batch.tones * batch.users;
  const answer: Answer = {
    power: new Float64Array(batch.noise.length),
    status: [],
    rounds: new Uint32Array(batch.scenarios),
  };
  for (let b = 0; b < batch.scenarios; b++) {
    const own = start?.subarray(b * size, (b + 1) * size);
    const { power, status, rounds } = await runBaseline(scenarioOf(batch, b), { settings, start: own, stop: timer });
    answer.power.set(power, b * size);
    answer.status.push(status);
    answer.rounds[b] = rounds;
  }
  return answer;
}

/** Only `fipdb` and `osb` pursue minimum rates and share budgets out. The others are merely judged by them, and by ceilings. */
function isPlain({ minBits, limit, ceilingBits }: Batch, { algorithm, goal, wholeBits }: Settings): boolean {
  const isConstrained = (algorithm === 'fipdb' || algorithm === 'osb') && (limit || minBits.some(Boolean));
  return Boolean(goalOf(goal).isObjective) && !wholeBits && !ceilingBits && !isConstrained;
}

function readStart({ start, settings }: ChunkTask, batch: Batch, host: Host): Float64Array | undefined {
  if (!start) return undefined;
  const power = expand(start, [batch.scenarios, batch.tones, batch.users], host.arena);
  checkStart(batch, power);
  return project(batch, power, settings.budgetMode);
}

/** Scenarios whose values are valid. A backend holds them if an algorithm needs one, and there is time to run it. */
interface Loaded {
  batch: Batch;
  scales: UserScales;
  chunk?: Chunk;
  /** The host's time so far. */
  readingMs: number;
}

/** What is wrong with each invalid scenario, by its place in the chunk. */
export type Faults = Map<number, string>;

/** Reads and checks a chunk, and holds it while `work` runs, unless a scenario is invalid. */
async function whileLoaded<T>(
  { host, backend }: Engine,
  { problem, settings, timer }: ChunkTask,
  needsBackend: boolean,
  work: (loaded: Loaded) => Promise<T>,
): Promise<T | Faults> {
  const { budgetMode } = settings;
  const began = now();
  const batch = host.read(problem);
  const { scales, isSuspect } = host.survey(batch, budgetMode);
  const faultsOf = (checksAll: boolean): Faults =>
    addGoalFaults(batch, settings.goal, findFaults(batch, budgetMode, checksAll));

  // A backend checks the gains as it loads them, and needs all other values to be valid.
  if (faultsOf(isSuspect).size > 0) return faultsOf(true);
  const { sample } = planFor(batch, settings);
  const chunk = needsBackend && !timer.reason() ? await backend.load(host, batch, scales, sample, timer) : undefined;
  try {
    const faults = (chunk?.isSuspect ?? host.suspectsGains(batch)) && !isSuspect ? faultsOf(true) : undefined;
    if (faults?.size) return faults;
    return await work({ batch, scales, chunk, readingMs: now() - began - (chunk?.waitedMs ?? 0) });
  } finally {
    chunk?.release();
  }
}

async function solveLoaded(
  host: Host,
  { batch: whole, scales, chunk, readingMs }: Loaded,
  task: ChunkTask,
): Promise<Solution> {
  const { settings, timer, onImprovement } = task;
  const { budgetMode } = settings;
  const runs = RUNS[settings.algorithm];
  const batch =
    settings.algorithm === 'back-off'
      ? (await import('./baselines/back-off.js')).underBackOff(whole, task.problem, host.arena)
      : whole;
  const plan = planFor(batch, settings);
  const given = readStart(task, batch, host);
  const isSearched = settings.algorithm === 'fipdb';
  const start = (): Float64Array => given ?? host.flatPower(batch, budgetMode);
  const goals = isPlain(batch, settings) ? undefined : await import('./goals/index.js');
  const incumbents = goals && new goals.Incumbents(host, batch, settings, timer, isSearched ? start() : undefined);
  const finish = (answer: Answer): Solution => {
    const { power } = answer;
    if (!incumbents)
      return plainSolution(batch, settings, answer, host.finish(batch, power, power, trimsToCap(batch, settings)));
    incumbents.offer(power);
    return finishGoals(incumbents, settings, answer);
  };
  if (runs === 'formula') return finish(await applyFormula(host, evenSplit(batch), settings));
  if (runs === 'sequentially')
    return finish(await runSequentially(task, evenSplit(incumbents?.posed() ?? batch), given));

  timer.reserve(FINISHING_TIME * readingMs + SPARE_MS);
  const watch =
    isSearched && onImprovement
      ? watcher(host, batch, scales.unit, settings, start(), onImprovement, incumbents)
      : undefined;
  if (!chunk) {
    const none = { converged: new Uint8Array(batch.scenarios), rounds: new Uint32Array(batch.scenarios) };
    return finish({ power: start().slice(), ...endingOf(none, timer) });
  }
  const context = { host, batch, scales, chunk, plan, settings, deadline: timer, watch };
  if (!goals || !incumbents) {
    const solved = await solvePlain(context, given);
    return plainSolution(batch, settings, { power: solved.power, ...endingOf(solved, timer) }, solved);
  }
  if (!isSearched) {
    const found = await findPowers(context, given);
    return finish({ power: found.power, ...endingOf(found, timer) });
  }
  const outcome = await goals.pursueGoals(context, incumbents, given);
  return finishGoals(incumbents, settings, endingOf(outcome, timer));
}

/** Solves a chunk. The solution's arrays last until the engine's next chunk. If any scenario is invalid, none is solved. */
export async function solveChunk(engine: Engine, task: ChunkTask): Promise<Solution | Faults> {
  const { algorithm, goal } = task.settings;
  let ceilings: Float64Array | undefined;
  const solved = await whileLoaded(engine, task, RUNS[algorithm] === 'backend', async (loaded) => {
    const solution = await solveLoaded(engine.host, loaded, task);
    if (algorithm === 'fipdb' && goalOf(goal).savesPower) ceilings = ceilingsOf(loaded.batch, loaded.scales, solution);
    return solution;
  });
  if (solved instanceof Map || !ceilings?.some(Boolean) || task.timer.reason()) return solved;
  return solveUnder(ceilings, task, solved, (lowered) => solveChunk(engine, lowered) as Promise<Solution>);
}

/**
 * Solves a chunk as `solveChunk` does by each of some settings in turn, but reads, checks and loads it once. They share
 * their budget mode, effort and seed, and only the last may have a goal. Each solution lasts until `take` returns.
 */
export function solveChunkByEach(
  engine: Engine,
  task: Omit<ChunkTask, 'settings'>,
  all: readonly Settings[],
  take: (solution: Solution, settings: Settings) => void,
): Promise<void | Faults> {
  const needsBackend = all.some(({ algorithm }) => RUNS[algorithm] === 'backend');
  return whileLoaded(engine, { ...task, settings: all.at(-1)! }, needsBackend, async (loaded) => {
    for (const settings of all) {
      take(await solveLoaded(engine.host, loaded, { ...task, settings }), settings);
      loaded.chunk?.restart();
    }
  });
}
