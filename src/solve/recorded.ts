// Solves many small scenarios for the plain weighted sum. plain.ts is recorded once, on the C kernels, and replayed on each
// chunk. The results are those of running it, bit for bit.
import { SimdChunk } from '../backends/simd/chunk.js';
import { simdHost } from '../backends/simd/host.js';
import { scenariosIn } from '../backends/simd/index.js';
import { Machine } from '../backends/simd/machine.js';
import type { Numbers } from '../backends/simd/memory.js';
import { Recording, type Transfer } from '../backends/simd/recording.js';
import { heap } from '../model/arena.js';
import { type FloatTensor, isAllZero, type ShapedArray, sizeOf, valuesOf } from '../model/arrays.js';
import type { ShapedProblem } from '../model/shape.js';
import type { Solution } from '../model/types.js';
import { Timer } from '../runtime/timer.js';
import { hasGoal, type Job } from './job.js';
import { solvePlain } from './plain.js';
import type { Context } from './search/context.js';
import { planFor } from './search/plan.js';
import { blankSolution, takeSpare } from './solution.js';

/** Of a chunk this large, about half is in use at any time, and that fits a core's second-level cache. */
const CHUNK_FLOATS = 2 ** 19;

const INPUTS = ['pathGain', 'pathIndex', 'coupling', 'selfGain', 'noise', 'mask', 'budget', 'weight'] as const;
const OUTPUTS = ['power', 'bits', 'objective', 'rounds'] as const;

/** How a chunk holds one of a job's inputs. */
interface Input {
  name: (typeof INPUTS)[number];
  shape: number[];
  precision: 'float32' | 'float64';
  /** Whether all scenarios have the same, which is then copied once for a job. */
  isShared: boolean;
}

interface Recorded {
  key: string;
  recording: Recording;
  /** In the machine's memory, as is the answer. */
  inputs: FloatTensor[];
  answer: Awaited<ReturnType<typeof solvePlain>>;
}

/** Whether a job needs nothing between its kernel calls: no goal and no repair. */
export function isRecordable(job: Job): boolean {
  const { problem, start, settings } = job;
  const { algorithm, budgetMode, wholeBits } = settings;
  return (
    (algorithm === 'fipdb' || algorithm === 'iwf') &&
    !hasGoal(job) &&
    budgetMode === 'at-most' &&
    !wholeBits &&
    !start &&
    !problem.cancellationDb &&
    isAllZero(problem.arrays.fixed)
  );
}

/** A power of two, since kernels/ascend.c has two or four candidates take turns, or else the whole call. */
export function recordedChunkScenarios({ problem, settings, pace }: Job): number {
  const fitting = scenariosIn(CHUNK_FLOATS, problem, planFor(problem, settings).candidateTones);
  return Math.min(1 << Math.log2(fitting), pace.scenarios);
}

function inputsOf(problem: ShapedProblem, scenarios: number): Input[] {
  return INPUTS.flatMap((name) => {
    const array = problem.arrays[name];
    if (!array) return [];
    const precision = 'data' in array ? (array.data instanceof Float32Array ? 'float32' : 'float64') : array.precision;
    const isShared = array.shape[0] < problem.scenarios;
    return { name, shape: [isShared ? 1 : scenarios, ...array.shape.slice(1)], precision, isShared };
  });
}

/** Reads, loads and solves a chunk whose inputs are yet to be written. */
function recordChunk(machine: Machine, problem: ShapedProblem, { settings }: Job): ReturnType<typeof solvePlain> {
  const host = simdHost(machine);
  const batch = host.read(problem);
  const { scales } = host.survey(batch, settings.budgetMode);
  const plan = planFor(batch, settings);
  const chunk = new SimdChunk(machine, batch, scales, plan.sample);
  const whereSmooth: Context['whereSmooth'] = async (isSmooth, work) => {
    chunk.selectBySmoothness(isSmooth);
    await work(() => chunk.selectBySmoothness(isSmooth));
    machine.condition = undefined;
  };
  const deadline = new Timer(Infinity, () => false);
  return solvePlain({ host, batch, scales, chunk, plan, settings, deadline, whereSmooth });
}

/** Solves jobs that are recordable, one at a time. It keeps the last recording. */
export class Replayer {
  private last?: Recorded;

  private constructor(private readonly machine: Machine) {}

  static readonly open = async (): Promise<Replayer> => new Replayer(await Machine.create());

  private async recordingFor(job: Job, scenarios: number, layout: Input[]): Promise<Recorded> {
    const { machine } = this;
    const { problem, settings } = job;
    const { users, gapDb, maxBitsPerTone } = problem;
    const key = JSON.stringify([layout, scenarios, users, gapDb, maxBitsPerTone, settings]);
    if (this.last?.key === key) return this.last;
    this.last = undefined;
    machine.stack.free(machine.bottom);
    const inputs = layout.map(({ shape, precision }) => ({ shape, data: machine.stack[precision](sizeOf(shape)) }));
    const none = { shape: [1, 1], data: new Float64Array(1) };
    const arrays = { ...problem.arrays, minBits: none, fixed: none };
    layout.forEach(({ name }, i) => (arrays[name] = inputs[i]));
    let answer!: Recorded['answer'];
    const recording = await Recording.of(machine, scenarios, async () => {
      answer = await recordChunk(machine, { ...problem, scenarios, arrays }, job);
    });
    return (this.last = { key, recording, inputs, answer });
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
    const { scenarios } = problem;
    const chunkScenarios = recordedChunkScenarios(job);
    const layout = inputsOf(problem, chunkScenarios);
    const { recording, inputs: parts, answer } = await this.recordingFor(job, chunkScenarios, layout);
    const inputs: Transfer<ShapedArray>[] = [];
    layout.forEach(({ name, isShared }, i) => {
      if (isShared) parts[i].data.set(valuesOf(problem.arrays[name]!, heap));
      else inputs.push([parts[i].data, problem.arrays[name]!]);
    });
    const solution = blankSolution(problem, takeSpare(problem));
    const converged = new Uint8Array(scenarios);
    const outputs: Transfer<Numbers>[] = OUTPUTS.map((name) => [answer[name], solution[name]]);
    outputs.push([answer.converged, converged]);
    const timer = new Timer(Infinity, () => signal.aborted);
    const done = await recording.replay(scenarios, inputs, outputs, timer, threads);
    solution.goalValue.set(solution.objective);
    for (let b = 0; b < done; b++) solution.status[b] = converged[b] ? 'converged' : 'round-limit';
    return { solution, done };
  }
}
