// Carries out each strategy of the CPU, and sizes its jobs.
import { type CpuBackendName, REGISTRY } from '../backends/registry.js';
import { openSimd } from '../backends/simd/index.js';
import { joinTeamTask } from '../backends/simd/team.js';
import type { Pool } from '../runtime/pool.js';
import { type Strategy, THREAD_START_WORK } from '../runtime/strategy.js';
import type { Releasable } from '../runtime/task.js';
import { RUNS } from './algorithms.js';
import { type Call, candidateTonesOf, hasGoal, type Job, type JobResult, runInParts } from './job.js';
import { hasTimeToReplay, workPerScenario } from './needs.js';
import { recordedChunkScenarios, Replayer } from './recorded.js';
import { completeJob, type SolveInput, solveTask } from './task.js';

/** A job is long enough to hide its messages, and short enough to end with the others. */
const JOB_WORK = 2e7;

/** A replay touches gains twice as fast, and the calling thread has as much to do for each job. */
const NATIVE_JOB_WORK = 2 * JOB_WORK;
const LEAST_JOBS_PER_THREAD = 4;
/** Jobs wait in the addon for a thread that finishes while the calling one is busy. Each needs one more recording. */
const QUEUED = { most: 2, jobsForEach: 16 };

/** How `threads` threads solve the call's jobs, and the scenarios in each job. */
function planJobs(
  call: Call,
  backend: CpuBackendName,
  slots: number,
  threads: number,
): [Omit<SolveInput, 'job'>, number] {
  const { job, onImprovement } = call;
  const { scenarios } = job.problem;
  const fitting =
    RUNS[job.settings.algorithm] === 'sequentially'
      ? 1
      : REGISTRY[backend].chunkScenarios(job.problem, candidateTonesOf(job));
  const fairShare = Math.ceil(scenarios / slots);
  // A short search makes few calls on a chunk, and so gains more from the cache than it loses to those. A goal makes many.
  const factor = fitting > 1 && hasGoal(job) ? 3 / 2 : job.settings.effort === 'fast' ? 1 / 2 : 1;
  const chunkScenarios = Math.min(fairShare, Math.ceil(factor * fitting));
  const chunksPerJob = Math.round(Math.min(fairShare, JOB_WORK / workPerScenario(job)) / chunkScenarios) || 1;
  const handling = { chunkScenarios, concurrency: Math.min(slots, threads, scenarios) };
  return [{ backend, handling, isWatched: onImprovement !== undefined }, chunksPerJob * chunkScenarios];
}

/** With one slot, all jobs run on one thread. */
function runJobs(pool: Pool, call: Call, backend: CpuBackendName, slots: number, isRecorded = false): Promise<void> {
  const [input, size] = planJobs(call, backend, slots, pool.threads);
  const isLong = slots > 1 && size * workPerScenario(call.job) > 2 * THREAD_START_WORK;
  return runInParts(call, size, slots, (job, signal) =>
    pool.run(solveTask, { job, isRecorded, ...input }, { signal, isLong, onMessage: call.onImprovement }),
  );
}

function noReplayers(): Releasable & { idle: Replayer[] } {
  const idle: Replayer[] = [];
  return { idle, release: () => idle.splice(0).forEach((replayer) => replayer.release()) };
}

/** The addon replays the jobs on threads of its own. Workers start only if it finds a value that may be invalid, or time runs short. */
async function runNatively(pool: Pool, call: Call, threads: number): Promise<void> {
  const { scenarios } = call.job.problem;
  const [work, chunkScenarios] = [workPerScenario(call.job), recordedChunkScenarios(call.job)];
  const wanted = Math.min(scenarios / threads / LEAST_JOBS_PER_THREAD, NATIVE_JOB_WORK / work);
  const size = chunkScenarios * Math.ceil(wanted / chunkScenarios);
  const queued = Math.min(QUEUED.most, Math.ceil(scenarios / size / QUEUED.jobsForEach));
  const [input] = planJobs(call, 'simd', threads, threads);
  const [idle, busy] = [pool.keep(noReplayers).idle, new Set<Replayer>()];
  const stop = (): void => busy.forEach((replayer) => replayer.stop());

  await runInParts(call, size, threads + queued, async (job, signal) => {
    const solveDirectly = (own: Job): Promise<JobResult> => {
      if (!signal.aborted) pool.start(threads);
      return pool.run(solveTask, { job: own, ...input }, { signal });
    };
    if (signal.aborted || !hasTimeToReplay(job)) return solveDirectly(job);
    signal.addEventListener('abort', stop);
    const replayer = idle.pop() ?? (await Replayer.open());
    busy.add(replayer);
    const replayed = await replayer.solve(job, signal, threads);
    busy.delete(replayer);
    idle.push(replayer);
    return completeJob(job, replayed, solveDirectly);
  });
}

/** The workers join the calling thread's engine, which then runs every job. */
async function runAsTeam(pool: Pool, call: Call): Promise<void> {
  const { machine } = await pool.keep(openSimd);
  const membersLeft = pool.runOnEachWorker(joinTeamTask, machine.formTeam(pool.threads - 1));
  try {
    await runJobs(pool, call, 'simd', 1);
  } finally {
    machine.dismissTeam();
    await membersLeft();
  }
}

/** Returns the number of threads that it used. */
export async function runOnCpu(pool: Pool, call: Call, backend: CpuBackendName, strategy: Strategy): Promise<number> {
  const { name, threads } = strategy;
  if (name === 'native-replay') return runNatively(pool, call, threads).then(() => threads);
  const started = pool.start(threads);
  if (name === 'team') await runAsTeam(pool, call);
  else await runJobs(pool, call, backend, threads > 1 ? pool.slots : 1, name === 'replay');
  return Math.min(started, threads);
}
