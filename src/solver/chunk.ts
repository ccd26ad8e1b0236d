// The life of one chunk of scenarios: read, check, normalise, search, and check again in float64.
import type { Backend } from '../backends/backend.js';
import type { Host } from '../backends/host.js';
import type { Planner } from '../planning/index.js';
import { expand, type ShapedArray } from '../problem/arrays.js';
import { scenarioOf } from '../problem/batch.js';
import { project } from '../problem/feasible.js';
import { evenSplit } from '../problem/groups.js';
import type { Normalised } from '../problem/normalise.js';
import type { Settings } from '../problem/settings.js';
import type { ShapedProblem } from '../problem/shape.js';
import type { Batch, Solution, Status } from '../problem/types.js';
import { addGoalFaults, checkStart, findFaults } from '../problem/validate.js';
import { fromWatts } from '../problem/watts.js';
import { type Answer, finish } from './finish.js';
import type { Improvement } from './options.js';
import { chunkPoints, kernelWeights, search } from './search/search.js';
import { now, type Timer } from './timer.js';
import { watcher } from './watch.js';

/** What solves chunks, one at a time. */
export interface Engine {
  host: Host;
  backend: Backend;
}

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
/** For the last reading of the lanes, and a pause of the garbage collector. */
const SPARE_MS = 1;

async function runFipdb(
  engine: Engine,
  task: ChunkTask,
  batch: Batch,
  problem: Normalised,
  start: Float64Array,
  planner?: Planner,
): Promise<Answer> {
  const { settings, timer, onImprovement } = task;
  const rounds = new Uint32Array(batch.scenarios);
  const watch = onImprovement && watcher({ problem, settings, rounds }, batch, start, onImprovement, planner);
  const early = timer.reason();
  if (early) return { power: start, rounds, status: Array<Status>(batch.scenarios).fill(early) };

  const points = chunkPoints(problem, kernelWeights(problem, batch.weight), task.start && fromWatts(problem, start));
  const chunk = await engine.backend.load(problem);
  const ground = { problem, host: engine.host, chunk, settings, timer, rounds, watch };
  const found = await (planner?.search(ground, points) ?? search(ground, points)).finally(() => chunk.release());
  return {
    power: engine.host.toWatts(batch, settings.budgetMode, problem.unit, found.power),
    rounds,
    status: Array.from(found.converged, (isDone) => timer.stopped ?? (isDone ? 'converged' : 'round-limit')),
  };
}

async function runRival({ settings, timer }: ChunkTask, batch: Batch, start?: Float64Array): Promise<Answer> {
  const { runBaseline } = await import('../baselines/index.js');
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

function isPlanned({ minBits, maxBitsPerTone }: Batch, { goal, wholeBits }: Settings): boolean {
  return goal === 'max-min' || wholeBits || maxBitsPerTone < Infinity || minBits.some(Boolean);
}

function readStart({ start, settings }: ChunkTask, batch: Batch, host: Host): Float64Array | undefined {
  if (!start) return undefined;
  const power = expand(start, [batch.scenarios, batch.tones, batch.users], host.arena);
  checkStart(batch, power);
  return project(batch, power, settings.budgetMode);
}

/**
 * Solves a chunk. The solution's arrays last until the engine's next chunk. If any scenario is invalid, none is solved,
 * and the result says what is wrong with each, by its place in the chunk.
 */
export async function solveChunk(engine: Engine, task: ChunkTask): Promise<Solution | Map<number, string>> {
  const { host } = engine;
  const { settings, timer } = task;
  const began = now();
  const batch = host.read(task.problem);
  const { problem, isSuspect } = host.normalise(batch, settings.budgetMode);
  const faults = addGoalFaults(batch, settings.goal, findFaults(batch, settings.budgetMode, isSuspect));
  if (faults.size > 0) return faults;

  const given = readStart(task, batch, host);
  const planner = isPlanned(batch, settings)
    ? new (await import('../planning/index.js')).Planner(batch, settings, timer)
    : undefined;
  if (settings.algorithm !== 'fipdb') {
    return finish(host, batch, settings, planner, await runRival(task, evenSplit(planner?.posed() ?? batch), given));
  }
  const start = given ?? host.flatPower(batch, settings.budgetMode);
  timer.reserve(FINISHING_TIME * (now() - began) + SPARE_MS);
  return finish(host, batch, settings, planner, await runFipdb(engine, task, batch, problem, start, planner), start);
}
