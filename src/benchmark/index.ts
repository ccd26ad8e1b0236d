import { version } from '../../package.json';
import { BackendError } from '../model/errors.js';
import { BACKEND_NAMES, type BackendName, type Effort } from '../model/settings.js';
import type { Progress, SolverOptions } from '../solve/options.js';
import { type Case, FULL_CASES, gainsOf, QUICK_CASES } from './cases.js';
import { type Contender, openContender } from './contender.js';
import type { Benchmark } from './result.js';
import { drawCase } from './workloads.js';

export type { Benchmark } from './result.js';

export interface BenchmarkOptions extends Omit<SolverOptions, 'backend'> {
  /** Default: all that can run here. One that is named and cannot run is an error. */
  backends?: readonly BackendName[];
  /** A few small cases, which are too small to fill a GPU. */
  quick?: boolean;
  /** Default `fast`. */
  effort?: Effort;
  /** Ends the benchmark, which resolves with the rows so far. */
  signal?: AbortSignal;
  /** Counts runs: a case on a backend. */
  onProgress?: (progress: Progress) => void;
}

/** A run is skipped if one solve would take longer than this, even at the best pace that its backend has shown. */
const MOST_SECONDS: Record<Effort, number> = { fast: 3, normal: 10, thorough: 30 };
/** The standard workloads are what machines are compared on, so they may take this many times longer. */
const STANDARD_PATIENCE = 5;
const WARM_UP_TONES = 4;

async function openContenders(options: BenchmarkOptions, contenders: Contender[]): Promise<void> {
  const { backends, threads, device, gpu, gpuMemory, onWarning = console.warn } = options;
  for (const backend of new Set(backends ?? BACKEND_NAMES)) {
    try {
      contenders.push(await openContender(backend, { threads, device, gpu, gpuMemory, onWarning }));
    } catch (error) {
      if (backends || !(error instanceof BackendError)) throw error;
      onWarning(`Leaving out ${backend}. ${error.message}`);
    }
  }
}

function isTooSlow({ rows, effort }: Benchmark, backend: BackendName, shape: Case): boolean {
  const paces = rows.filter((row) => row.backend === backend).map((row) => row.seconds / gainsOf(row));
  const allowed = MOST_SECONDS[effort] * (shape.series === 'standard' ? STANDARD_PATIENCE : 1);
  return paces.length > 0 && Math.min(...paces) * gainsOf(shape) > allowed;
}

async function runCases(benchmark: Benchmark, contenders: Contender[], options: BenchmarkOptions): Promise<void> {
  const { signal, onProgress } = options;
  const { rows, skipped, effort } = benchmark;
  const cases = benchmark.quick ? QUICK_CASES : FULL_CASES;
  for (const shape of cases) {
    let problem: ReturnType<typeof drawCase> | undefined;
    for (const contender of contenders) {
      const { backend } = contender.about;
      if (signal?.aborted) return;
      if (isTooSlow(benchmark, backend, shape)) {
        skipped.push({ backend, ...shape });
      } else {
        const warmUpSeconds = await contender.warmUp(await drawCase({ ...shape, scenarios: 1, tones: WARM_UP_TONES }), {
          effort,
          signal,
        });
        const measurement = await contender.measure(await (problem ??= drawCase(shape)), { effort, signal });
        if (signal?.aborted) return;
        rows.push({ backend, ...shape, ...measurement, warmUpSeconds });
      }
      onProgress?.({ done: rows.length + skipped.length, total: cases.length * contenders.length });
    }
  }
  benchmark.isComplete = true;
}

/** Times the standard workloads, and sweeps over users, tones and batch size, on each backend. */
export async function runBenchmark(options: BenchmarkOptions = {}): Promise<Benchmark> {
  const contenders: Contender[] = [];
  try {
    await openContenders(options, contenders);
    const benchmark: Benchmark = {
      format: 'fipdb-benchmark',
      version: 1,
      fipdbVersion: version,
      effort: options.effort ?? 'fast',
      quick: options.quick ?? false,
      isComplete: false,
      backends: contenders.map(({ about }) => about),
      rows: [],
      skipped: [],
    };
    await runCases(benchmark, contenders, options);
    return benchmark;
  } finally {
    for (const contender of contenders) await contender.dispose();
  }
}
