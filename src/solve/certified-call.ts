// A call of the solver with `certify`: it solves a block of scenarios, certifies them, and goes on to the next.
import type { Pool } from '../runtime/pool.js';
import { inOrder } from '../runtime/scheduler.js';
import { type Call, type Job, type JobResult, type Pace, sliceJob } from './job.js';
import { blankSolution, putSolution, sliceSolution } from './solution.js';
import { now } from '../runtime/timer.js';
import type { BoundProgress } from './bound/certify.js';
import { PARTS } from './bound/one-tone.js';
import { certifyOnAllThreads, certifyTask } from './certify-task.js';

/** The powers of a block take this many numbers at most, unless one scenario has more. */
const BLOCK_POWERS = 2 ** 22;
/** A job has scenarios with this many gains in all, or else one. */
const JOB_GAINS = 2 ** 10;
/** Fewer gains than this are certified before a thread could start. */
const LEAST_THREADED_GAINS = 500;
/** The share of the time before a deadline that solving may take. */
const SOLVING_SHARE = 0.5;

/** A pace at which a block's scenarios, which count from the start of the whole problem, take from now until `deadline`. */
function paceOf({ problem: { first, scenarios } }: Job, deadline: number): Pace {
  const each = deadline < Infinity ? Math.max(0, deadline - now()) / scenarios : 0;
  return { began: Math.min(now(), deadline) - first * each, deadline, scenarios: first + scenarios };
}

async function certifyBlock(
  pool: Pool,
  { job, signal, deliver }: Call,
  solved: JobResult,
  backend: 'simd' | 'reference',
  onProgress: (progress: BoundProgress) => void,
): Promise<void> {
  const { scenarios, tones, users } = job.problem;
  const gains = tones * users * users;
  const threads = pool.start(scenarios * gains < LEAST_THREADED_GAINS ? 1 : scenarios * Math.max(tones, PARTS));
  const sharesTones = scenarios < threads;
  const concurrency = sharesTones ? 1 : Math.min(threads, scenarios);
  let done = 0;
  await inOrder({
    whole: { first: 0, count: scenarios },
    slots: () => (sharesTones ? 1 : pool.slots),
    size: (left) => Math.ceil(Math.min(JOB_GAINS / gains, left / pool.slots)),
    run({ first, count }, stop) {
      const part = { ...sliceJob(job, first, count), start: undefined };
      const input = { job: part, solution: sliceSolution(solved.solution, first, count), backend, concurrency };
      if (sharesTones) return certifyOnAllThreads(pool, input, stop, onProgress);
      const onMessage = (progress: BoundProgress): void => void (first === done && onProgress(progress));
      return pool.run(certifyTask, input, { signal: stop, onMessage });
    },
    bytes: ({ power }) => power.byteLength,
    deliver(solution, { first, count }) {
      done = first + count;
      return deliver({ solution, faults: first === 0 ? solved.faults : [] });
    },
    signal,
  });
}

/** `solve` runs a call without certificates, and says where it ran. `onProgress` hears of the first unfinished scenario. */
export async function runCertified<Where extends { backend: string }>(
  pool: Pool,
  solve: (call: Call) => Promise<Where>,
  call: Call,
  onProgress: (progress: BoundProgress) => void,
): Promise<Where> {
  const { problem, pace } = call.job;
  const size = Math.ceil(BLOCK_POWERS / (problem.tones * problem.users));
  for (let first = 0; ; first += size) {
    const block = sliceJob(call.job, first, size);
    const end = first + block.problem.scenarios;
    const due = pace.began + ((pace.deadline - pace.began) * end) / problem.scenarios;
    const solved: JobResult = { solution: blankSolution(block.problem), faults: [] };
    let done = 0;
    const where = await solve({
      ...call,
      job: { ...block, pace: paceOf(block, now() + SOLVING_SHARE * (due - now())) },
      async deliver({ solution, faults }) {
        putSolution(solved.solution, solution, done);
        done += solution.scenarios;
        for (const fault of faults) solved.faults.push(fault);
      },
    });
    const backend = call.job.settings.algorithm === 'fipdb' && where.backend === 'reference' ? 'reference' : 'simd';
    await certifyBlock(pool, { ...call, job: { ...block, pace: paceOf(block, due) } }, solved, backend, onProgress);
    if (end === problem.scenarios) return where;
  }
}
