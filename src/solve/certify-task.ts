// Certifies scenarios on the threads of a pool: many side by side, or the tones of one on all of them.
import { readBatch } from '../model/batch.js';
import type { Stop } from '../model/stop.js';
import type { Solution } from '../model/types.js';
import type { Pool } from '../runtime/pool.js';
import { inOrder } from '../runtime/scheduler.js';
import type { Task } from '../runtime/task.js';
import type { CpuBackendName } from '../backends/registry.js';
import { type Job, type JobResult, sliceJob } from './job.js';
import { packJob, type SolveInput, solveTask } from './task.js';
import { blankSolution, putSolution, sliceSolution } from './solution.js';
import { breathe, now, Timer } from '../runtime/timer.js';
import { type BoundProgress, type Certifier, certifyScenario } from './bound/certify.js';
import type { SearchTones } from './bound/proof.js';
import { type ToneOutcome, type ToneSearch, Tree } from './bound/tree.js';

const PROGRESS_MS = 100;
/** The most nodes and tones in a job for another thread. The nodes take a few milliseconds, which hides the messages. */
const JOB_NODES = 20_000;
const JOB_TONES = 64;

export interface CertifyInput {
  /** Its pace is that of the certificates. */
  job: Job;
  solution: Solution;
  backend: CpuBackendName;
  /** How many scenarios are certified at once. */
  concurrency: number;
}

/** Where the work is done. */
interface Means {
  signal: AbortSignal;
  tree: Tree;
  solve(input: SolveInput): Promise<JobResult>;
  searchTones(stop: Stop, deadline: number): SearchTones;
  onProgress(progress: BoundProgress): unknown;
}

async function certifyRange({ job, solution, backend, concurrency }: CertifyInput, means: Means): Promise<Solution> {
  const { first, scenarios, tones, users } = job.problem;
  const { began, deadline: last } = job.pace;
  const whole = blankSolution(job.problem);
  let shown = now();
  for (let b = 0; b < scenarios; b++) {
    const given = sliceSolution(solution, b, 1);
    if (given.status[0] === 'invalid') {
      putSolution(whole, { ...given, upperBound: Float64Array.of(0), targetsImpossible: Uint32Array.of(0) }, b);
      continue;
    }
    await breathe();
    // Every scenario gets its share of the time, and what one leaves goes to the next.
    const deadline = began + (last - began) * Math.min(1, (first + concurrency * (b + 1)) / job.pace.scenarios);
    const stop = new Timer(deadline, () => means.signal.aborted);
    const { problem } = sliceJob(job, b, 1);
    const certifier: Certifier = {
      settings: job.settings as Certifier['settings'],
      stop,
      tree: means.tree,
      searchTones: means.searchTones(stop, deadline),
      async solve(data) {
        const settings = {
          ...job.settings,
          algorithm: 'fipdb',
          effort: 'normal',
          maxRounds: null,
          tolerance: null,
        } as const;
        const start = data && { shape: [1, tones, users], data };
        const own = { problem, start, settings, pace: { began, deadline, scenarios: 1 } };
        const handling = { chunkScenarios: 1, concurrency: 1 };
        return (await means.solve({ job: own, backend, handling, isWatched: false })).solution;
      },
      onProgress(progress) {
        if (now() - shown < PROGRESS_MS) return;
        shown = now();
        means.onProgress(progress);
      },
    };
    putSolution(whole, await certifyScenario(readBatch(problem), given, certifier), b);
  }
  return whole;
}

function searchHere(tree: Tree, stop: Stop): SearchTones {
  return async (count, searchOf, take, onSlice) => {
    for (let i = 0; i < count && !stop.reason(); i++) {
      if (!take(i, await tree.run(searchOf(i), stop, onSlice))) return;
      await stop.breathe();
    }
  };
}

export const certifyTask: Task<CertifyInput, Solution, BoundProgress> = {
  name: 'certify',

  async run(input, context) {
    const tree = await context.keep(Tree.open);
    return certifyRange(input, {
      signal: context.signal,
      tree,
      solve: (own) => solveTask.run(own, { ...context, send: async () => {} }),
      searchTones: (stop) => searchHere(tree, stop),
      onProgress: (progress) => context.send(progress).catch(() => {}),
    });
  },

  pack: async (input, moved) => ({ ...input, job: await packJob(input.job, moved) }),
  buffersOf: ({ power }) => [power.buffer as ArrayBuffer],
};

export const searchTonesTask: Task<{ searches: ToneSearch[]; deadline: number }, ToneOutcome[]> = {
  name: 'search-tones',

  async run({ searches, deadline }, { signal, keep }) {
    const outcomes: ToneOutcome[] = [];
    const search = searchHere(await keep(Tree.open), new Timer(deadline, () => signal.aborted));
    await search(
      searches.length,
      (i) => searches[i],
      (_, outcome) => outcomes.push(outcome) > 0,
    );
    return outcomes;
  },
};

function searchOnPool(pool: Pool, signal: AbortSignal, stop: Stop, deadline: number): SearchTones {
  return async (count, searchOf, take) => {
    const enough = new AbortController();
    const { mostNodes } = searchOf(0);
    let isWanted = true;
    const running: Promise<unknown>[] = [];
    await inOrder({
      whole: { first: 0, count },
      slots: () => pool.slots,
      size: (left) => Math.ceil(Math.min(JOB_NODES / mostNodes, JOB_TONES, left / pool.slots)),
      run({ first, count: length }, ended) {
        const searches = Array.from({ length }, (_, i) => searchOf(first + i));
        const outcomes = pool.run(searchTonesTask, { searches, deadline }, { signal: ended });
        running.push(outcomes);
        return outcomes;
      },
      bytes: () => 0,
      deliver(outcomes, { first }) {
        outcomes.forEach((outcome, i) => (isWanted &&= take(first + i, outcome)));
        if (!isWanted || stop.reason()) enough.abort();
      },
      signal: AbortSignal.any([signal, enough.signal]),
      abandonsJobs: true,
    }).finally(() => Promise.allSettled(running));
  };
}

/** Leads the work from the calling thread, and spreads each scenario's tones over the pool. */
export async function certifyOnAllThreads(
  pool: Pool,
  input: CertifyInput,
  signal: AbortSignal,
  onProgress: Means['onProgress'],
): Promise<Solution> {
  return certifyRange(input, {
    signal,
    tree: await pool.keep(Tree.open),
    solve: (own) => pool.run(solveTask, own, { signal }),
    searchTones: (stop, deadline) => searchOnPool(pool, signal, stop, deadline),
    onProgress,
  });
}
