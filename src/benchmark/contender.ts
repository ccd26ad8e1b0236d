import { coreCount } from '#threads';
import type { Engine } from '../backends/engine.js';
import { describeCpu, isOnDevice, REGISTRY } from '../backends/registry.js';
import type { BackendName } from '../model/settings.js';
import { roundBytes } from '../backends/webgpu/layout.js';
import { shapeProblem } from '../model/shape.js';
import type { Problem } from '../model/types.js';
import type { SolveOptions, SolverOptions } from '../solve/options.js';
import { candidateTonesOf, runJob } from '../solve/job.js';
import { createSolver, prepareJob } from '../solve/solver.js';
import type { BenchmarkDevice, Measurement } from './result.js';
import { type Profile, withStopwatch } from './stopwatch.js';

/** A backend under test. */
export interface Contender {
  about: BenchmarkDevice;
  /** Compiles and starts whatever a problem with this many users needs, and returns the seconds that it took. */
  warmUp(problem: Problem, options: SolveOptions): Promise<number>;
  measure(problem: Problem, options: SolveOptions): Promise<Measurement>;
  dispose(): Promise<void>;
}

/** A backend outside any solver, so that its calls can be timed. */
interface Bare {
  engine: Engine;
  about: BenchmarkDevice;
  /** For the solver, to share. */
  device?: GPUDevice;
  settle?(): Promise<void>;
  dispose?(): void;
}

const COPIED_BYTES = 64 * 2 ** 20;

/** The first solve of a case may start threads, so it is repeated: once, and on to this long in all. The best time counts. */
const LEAST_SECONDS = 0.3;
const MOST_REPEATS = 5;

/** The bytes that one thread reads and writes in a second when it only copies. */
function cpuBandwidth(): number {
  const [source, destination] = [1, 2].map((value) => new Uint8Array(COPIED_BYTES).fill(value));
  const times = Array.from({ length: MOST_REPEATS }, () => {
    const started = performance.now();
    destination.set(source);
    return performance.now() - started;
  });
  return (2 * COPIED_BYTES * 1000) / Math.min(...times);
}

async function openBare(backend: BackendName, options: SolverOptions): Promise<Bare> {
  if (!isOnDevice(backend)) {
    const threads = REGISTRY[backend].isThreaded ? (options.threads ?? coreCount()) : 1;
    const device = describeCpu(threads, backend);
    const about = { backend, device, isSoftware: false, bytesPerSecond: cpuBandwidth() };
    return { engine: await REGISTRY[backend].open(), about };
  }
  const { host } = await REGISTRY.simd.open();
  const gpu = await REGISTRY[backend].open(options);
  const bytesPerSecond = await gpu.measureBandwidth().catch((error) => {
    gpu.dispose();
    throw error;
  });
  const about = { backend, device: gpu.device, isSoftware: gpu.isSoftware, bytesPerSecond };
  return { engine: { host, backend: gpu }, about, device: gpu.gpuDevice, settle: gpu.settle, dispose: gpu.dispose };
}

/** Solves on one thread, a chunk at a time, so that no two calls of the backend overlap. */
async function profileOf({ engine, settle }: Bare, problem: Problem, options: SolveOptions): Promise<Profile> {
  const job = await prepareJob(problem, options);
  const profile = { kernelSeconds: 0, transferSeconds: 0, toneVisits: 0 };
  const backend = withStopwatch(engine.backend, profile, settle);
  const handling = { chunkScenarios: backend.chunkScenarios(job.problem, candidateTonesOf(job)), concurrency: 1 };
  await runJob({ ...engine, backend }, job, handling, { isAborted: () => options.signal?.aborted ?? false });
  return profile;
}

export async function openContender(backend: BackendName, options: SolverOptions): Promise<Contender> {
  const bare = await openBare(backend, options);
  const solver = await createSolver({ ...options, backend, device: bare.device });
  return {
    about: bare.about,
    async warmUp(problem, solveOptions) {
      const { seconds } = await solver.solve(problem, solveOptions);
      await profileOf(bare, problem, solveOptions);
      return seconds;
    },
    async measure(problem, solveOptions) {
      const { kernelSeconds, transferSeconds, toneVisits } = await profileOf(bare, problem, solveOptions);
      const first = await solver.solve(problem, solveOptions);
      const times = [first.seconds];
      while (times.length < Math.max(2, Math.min(MOST_REPEATS, LEAST_SECONDS / Math.min(...times)))) {
        times.push((await solver.solve(problem, solveOptions)).seconds);
      }
      const seconds = Math.min(...times);
      const bytes = toneVisits * roundBytes(shapeProblem(problem));
      return {
        seconds,
        scenariosPerSecond: first.scenarios / seconds,
        kernelSeconds,
        transferSeconds,
        bandwidthShare: kernelSeconds && bytes / kernelSeconds / bare.about.bytesPerSecond,
        objective: first.objective.reduce((sum, objective) => sum + objective, 0) / first.scenarios,
      };
    },
    async dispose() {
      await solver.dispose();
      bare.dispose?.();
    },
  };
}
