// Solves many small scenarios for the plain weighted sum. What chunk.ts does is recorded once, on the C kernels, and
// replayed on each chunk. The results are chunk.ts's, bit for bit.
import type { Population, Terms } from '../backends/backend.js';
import { SimdChunk } from '../backends/simd/chunk.js';
import { expandArray } from '../backends/simd/gains.js';
import { simdHost } from '../backends/simd/host.js';
import { scenariosIn } from '../backends/simd/index.js';
import { Machine } from '../backends/simd/machine.js';
import type { Numbers } from '../backends/simd/memory.js';
import { finishOnKernels, plainTerms } from '../backends/simd/plain.js';
import { Recording, type Transfer } from '../backends/simd/recording.js';
import { heap } from '../model/arena.js';
import { expand, isAllZero, type ShapedArray, sizeOf } from '../model/arrays.js';
import { trimsToCap } from '../model/settings.js';
import type { Batch, FloatArray, Solution } from '../model/types.js';
import { fromDb } from '../model/units.js';
import { waterFillIteratively } from './baselines/batched.js';
import type { Context } from './search/context.js';
import { planFor } from './search/plan.js';
import { searchSelected } from './search/search.js';
import { hasGoal, type Job } from './job.js';
import { blankSolution, takeSpare } from './solution.js';
import { Timer } from '../runtime/timer.js';

/** Of a chunk this large, about half is in use at any time, and that fits a core's second-level cache. */
const CHUNK_FLOATS = 2 ** 19;

const INPUTS = ['pathGain', 'noise', 'mask', 'budget', 'weight'] as const;
const OUTPUTS = ['power', 'bits', 'objective', 'rounds'] as const;
type InputName = (typeof INPUTS)[number];

/** The arrays of a chunk, in the machine's memory. */
interface Arrays {
  /** As they are stored. An input that all scenarios share has none. */
  given: Partial<Record<InputName, FloatArray>>;
  batch: Batch;
  power: Float64Array;
  bits: Float64Array;
  objective: Float64Array;
  rounds: Uint32Array;
  converged: Uint8Array;
}

/** Whether a job needs nothing between its kernel calls: no goal, no repair, no clock. */
export function isRecordable(job: Job): boolean {
  const { problem, start, settings, pace } = job;
  const { algorithm, budgetMode, wholeBits } = settings;
  return (
    (algorithm === 'fipdb' || algorithm === 'iwf') &&
    !hasGoal(job) &&
    budgetMode === 'at-most' &&
    !wholeBits &&
    !start &&
    !problem.paths &&
    !problem.arrays.selfGain &&
    !problem.cancellationDb &&
    pace.deadline === Infinity &&
    isAllZero(problem.arrays.fixed)
  );
}

/** A power of two, since kernels/ascend.c has two or four candidates take turns. */
export function recordedChunkScenarios({ problem, settings }: Job): number {
  return 1 << Math.log2(scenariosIn(CHUNK_FLOATS, problem, planFor(problem, settings).candidateTones));
}

function precisionOf(array: ShapedArray): 'float32' | 'float64' {
  if (!('data' in array)) return array.precision;
  return array.data instanceof Float32Array ? 'float32' : 'float64';
}

/** The shape of a chunk's part of an input, if scenarios differ in it. */
function partShape({ problem }: Job, name: InputName, scenarios: number): number[] | undefined {
  const [rows, ...rest] = problem.arrays[name].shape;
  return rows > 1 || name === 'pathGain' ? [scenarios, ...rest] : undefined;
}

function recordInputs(machine: Machine, job: Job, scenarios: number): Pick<Arrays, 'given' | 'batch'> {
  const { stack } = machine;
  const { tones, users, arrays, gapDb, maxBitsPerTone } = job.problem;
  const given: Arrays['given'] = {};
  const stored = (name: InputName, shape: number[]): FloatArray =>
    (given[name] = stack[precisionOf(arrays[name])](sizeOf(shape)));
  const expanded = (name: InputName, rows: number): Float64Array => {
    const shape = partShape(job, name, scenarios);
    if (!shape) return stack.float64(scenarios * rows * users);
    const array = { shape: shape.length === 3 ? shape : [scenarios, 1, shape[1]], data: stored(name, shape) };
    return expandArray(machine, array, { scenarios, tones: rows, users });
  };
  const none = stack.float64(scenarios * users).fill(0);
  const batch = {
    first: 0,
    scenarios,
    tones,
    users,
    pathGain: stored('pathGain', partShape(job, 'pathGain', scenarios)!),
    noise: expanded('noise', tones),
    mask: expanded('mask', tones),
    budget: expanded('budget', 1),
    weight: expanded('weight', 1),
    minBits: none,
    fixed: none,
    gap: fromDb(gapDb),
    maxBitsPerTone,
  };
  return { given, batch };
}

async function recordSearch(
  machine: Machine,
  context: Context & { chunk: SimdChunk },
  terms: Terms,
  best: Population,
): Promise<void> {
  for (const isSmooth of context.plan.coarse ? [true, false] : [false]) {
    machine.condition = context.chunk.selectBySmoothness(isSmooth);
    await searchSelected(context, terms, best, isSmooth, false);
    machine.condition = undefined;
  }
}

async function recordChunk(machine: Machine, job: Job, scenarios: number): Promise<Arrays> {
  const { settings } = job;
  const host = simdHost(machine);
  const { given, batch } = recordInputs(machine, job, scenarios);
  const { scales } = host.survey(batch, 'at-most');
  const plan = planFor(batch, settings);
  const chunk = new SimdChunk(machine, batch, scales, plan.sample);
  const terms = plainTerms(machine, batch, scales, chunk);
  const context = { batch, scales, chunk, plan, settings, deadline: new Timer(Infinity, () => false) };

  const best = chunk.create(plan.allTones, 1);
  chunk.setTerms(terms);
  const isSelfish = settings.algorithm === 'iwf';
  if (isSelfish) await waterFillIteratively(context, best);
  else await recordSearch(machine, context, terms, best);
  const found = await chunk.read(best, machine.stack.float32(batch.noise.length));

  const power = host.toWatts(batch, 'at-most', scales.unit, found.power);
  const start = isSelfish ? power : host.flatPower(batch, 'at-most');
  const scores = finishOnKernels(machine, batch, power, start, trimsToCap(batch, settings));
  return { given, batch, power, rounds: chunk.rounds, converged: chunk.converged, ...scores };
}

/** Solves jobs that are recordable, one at a time. It keeps the last recording. */
export class Replayer {
  private last?: { key: string; recording: Recording; arrays: Arrays };

  private constructor(private readonly machine: Machine) {}

  static readonly open = async (): Promise<Replayer> => new Replayer(await Machine.create());

  private async recordingFor(job: Job, scenarios: number): Promise<NonNullable<Replayer['last']>> {
    const { machine } = this;
    const { arrays: inputs, gapDb, maxBitsPerTone } = job.problem;
    const layouts = INPUTS.map((name) => [partShape(job, name, scenarios), precisionOf(inputs[name])]);
    const key = JSON.stringify([layouts, gapDb, maxBitsPerTone, job.settings]);
    if (this.last?.key === key) return this.last;
    this.last = undefined;
    machine.stack.free(machine.bottom);
    machine.expect(job.problem);
    let arrays!: Arrays;
    const recording = await Recording.of(machine, scenarios, async () => {
      arrays = await recordChunk(machine, job, scenarios);
    });
    return (this.last = { key, recording, arrays });
  }

  release(): void {
    this.machine.release();
  }

  /** Hurries a `solve` on the addon's threads whose signal has been aborted. */
  stop(): void {
    this.last?.recording.stop();
  }

  /**
   * Solves the first `done` scenarios, on one of the addon's `threads` if those are given. The rest are for chunk.ts:
   * they follow an abort, or begin with a chunk in which a value may be invalid.
   */
  async solve(job: Job, signal: AbortSignal, threads?: number): Promise<{ solution: Solution; done: number }> {
    const { problem } = job;
    const { scenarios, tones, users } = problem;
    const { recording, arrays } = await this.recordingFor(job, recordedChunkScenarios(job));
    const { given, batch } = arrays;
    const inputs: Transfer<ShapedArray>[] = [];
    for (const name of INPUTS) {
      const [part, whole] = [given[name], problem.arrays[name]];
      const full = whole.shape.length === 3 ? [batch.scenarios, tones, users] : [batch.scenarios, users];
      if (part) inputs.push([part, whole]);
      else batch[name].set(expand(whole, full, heap));
    }
    const solution = blankSolution(problem, takeSpare(problem));
    const converged = new Uint8Array(scenarios);
    const outputs: Transfer<Numbers>[] = OUTPUTS.map((name) => [arrays[name], solution[name]]);
    outputs.push([arrays.converged, converged]);
    const timer = new Timer(Infinity, () => signal.aborted);
    const done = await recording.replay(scenarios, inputs, outputs, timer, threads);
    solution.goalValue.set(solution.objective);
    for (let b = 0; b < done; b++) solution.status[b] = converged[b] ? 'converged' : 'round-limit';
    return { solution, done };
  }
}
