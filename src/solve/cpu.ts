// Runs a call on the CPU: scenarios side by side on the pool's threads, or a team of all of them on one at a time.
import { CALLER_WORKS } from '#threads';
import { type CpuBackendName, REGISTRY } from '../backends/registry.js';
import { openSimd } from '../backends/simd/index.js';
import { isNative } from '../backends/simd/kernels.js';
import { joinTeamTask } from '../backends/simd/team.js';
import type { Algorithm, Effort } from '../model/settings.js';
import type { Pool } from '../runtime/pool.js';
import type { Releasable } from '../runtime/task.js';
import { RUNS } from './algorithms.js';
import { type Call, candidateTonesOf, hasGoal, type Job, type JobResult, runInParts } from './job.js';
import { isRecordable, recordedChunkScenarios, Replayer } from './recorded.js';
import { completeJob, type SolveInput, solveTask } from './task.js';

/** Roughly how many times each gain is touched. */
const PASSES: Record<Effort, number> = { fast: 10, normal: 60, thorough: 1000 };
/** The same for the rivals that take less than `thorough`. */
const RIVAL_PASSES: Partial<Record<Algorithm, number>> = { flat: 2, 'back-off': 4, iwf: 10, dsb: 100, scale: 100 };

/** Starting a thread takes about as long as touching this many gains. */
const THREAD_START_GAINS = 4e7;

/** A job is long enough to hide its messages, and short enough to end with the others. */
const JOB_GAINS = 2e7;

/** A replay stops only between chunks, so it takes scenarios of a few hundredths of a second at most. */
const MOST_RECORDED_GAINS = 1e8;
/** The addon starts a thread at once, but its recording takes as long as touching this many gains. */
const RECORDING_GAINS = 5e6;
/** A replay touches gains twice as fast, and the calling thread has as much to do for each job. */
const NATIVE_JOB_GAINS = 2 * JOB_GAINS;
const LEAST_JOBS_PER_THREAD = 4;
/** Jobs wait in the addon for a thread that finishes while the calling one is busy. Each needs one more recording. */
const QUEUED = { most: 2, jobsForEach: 16 };

/** Threads share one scenario if it is at least this large and some would be idle otherwise. */
const LEAST_TEAM_GAINS = 1e5;
/** A scenario for each thread is quicker. But a team saves memory, once scenarios have this many gains each and in all. */
const ALWAYS_TEAM_GAINS = { each: 8e6, inAll: 2 ** 26 };

function workPerScenario({ problem, settings }: Job): number {
  const { algorithm, effort } = settings;
  const passes = algorithm === 'fipdb' ? PASSES[effort] : (RIVAL_PASSES[algorithm] ?? PASSES.thorough);
  return passes * problem.tones * problem.users * (problem.users + 8);
}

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
  const chunksPerJob = Math.round(Math.min(fairShare, JOB_GAINS / workPerScenario(job)) / chunkScenarios) || 1;
  const handling = { chunkScenarios, concurrency: Math.min(slots, threads, scenarios) };
  return [{ backend, handling, isWatched: onImprovement !== undefined }, chunksPerJob * chunkScenarios];
}

/** With one slot, all jobs run on one thread. */
function runJobs(pool: Pool, call: Call, backend: CpuBackendName, slots: number, isRecorded = false): Promise<void> {
  const [input, size] = planJobs(call, backend, slots, pool.threads);
  const isLong = slots > 1 && size * workPerScenario(call.job) > 2 * THREAD_START_GAINS;
  return runInParts(call, size, slots, (job, signal) =>
    pool.run(solveTask, { job, isRecorded, ...input }, { signal, isLong, onMessage: call.onImprovement }),
  );
}

function isWorthRecording({ job, onImprovement }: Call): boolean {
  const { maxRounds, approximations } = job.settings;
  const isBrief = approximations * workPerScenario(job) <= MOST_RECORDED_GAINS && (maxRounds ?? 0) <= PASSES.thorough;
  return isBrief && !onImprovement && isRecordable(job) && job.problem.scenarios > recordedChunkScenarios(job);
}

function noReplayers(): Releasable & { idle: Replayer[] } {
  const idle: Replayer[] = [];
  return { idle, release: () => idle.splice(0).forEach((replayer) => replayer.release()) };
}

/** The addon replays the jobs on threads of its own. Workers start only if it finds a value that may be invalid. */
async function runNatively(pool: Pool, call: Call): Promise<number> {
  const { scenarios } = call.job.problem;
  const [work, chunkScenarios] = [workPerScenario(call.job), recordedChunkScenarios(call.job)];
  const threads = Math.ceil(Math.min(pool.size, scenarios / chunkScenarios, (scenarios * work) / RECORDING_GAINS));
  const wanted = Math.min(scenarios / threads / LEAST_JOBS_PER_THREAD, NATIVE_JOB_GAINS / work);
  const size = chunkScenarios * Math.ceil(wanted / chunkScenarios);
  const queued = Math.min(QUEUED.most, Math.ceil(scenarios / size / QUEUED.jobsForEach));
  const [input] = planJobs(call, 'simd', threads, threads);
  const [idle, busy] = [pool.keep(noReplayers).idle, new Set<Replayer>()];
  const stop = (): void => busy.forEach((replayer) => replayer.stop());

  await runInParts(call, size, threads + queued, async (job, signal) => {
    const solveDirectly = (own: Job): Promise<JobResult> => pool.run(solveTask, { job: own, ...input }, { signal });
    if (signal.aborted) return solveDirectly(job);
    signal.addEventListener('abort', stop);
    const replayer = idle.pop() ?? (await Replayer.open());
    busy.add(replayer);
    const replayed = await replayer.solve(job, signal, threads);
    busy.delete(replayer);
    idle.push(replayer);
    return completeJob(job, replayed, (rest) => {
      if (!signal.aborted) pool.start(threads);
      return solveDirectly(rest);
    });
  });
  return threads;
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
export async function runOnCpu(pool: Pool, call: Call, backend: CpuBackendName): Promise<number> {
  const { problem, settings } = call.job;
  const { scenarios, tones, users } = problem;
  const isOnBackend = RUNS[settings.algorithm] === 'backend';
  if (isOnBackend && !REGISTRY[backend].isThreaded) {
    pool.start(1);
    await runJobs(pool, call, backend, 1);
    return 1;
  }
  const worthStarting = Math.ceil((scenarios * workPerScenario(call.job)) / THREAD_START_GAINS);
  const available = Math.min(pool.size, Math.max(worthStarting, pool.threads));
  const { each, inAll } = ALWAYS_TEAM_GAINS;
  const leastTeamGains = scenarios < available ? LEAST_TEAM_GAINS : Math.max(each, inAll / available);
  // Teams share memory, which a browser allows only to isolated pages.
  const isTeam =
    CALLER_WORKS && isOnBackend && backend === 'simd' && available > 1 && tones * users ** 2 >= leastTeamGains;
  const isRecorded = backend === 'simd' && !isTeam && isWorthRecording(call);
  if (isRecorded && isNative()) return runNatively(pool, call);
  const threads = pool.start(isTeam ? available : Math.min(available, scenarios));
  await (isTeam ? runAsTeam(pool, call) : runJobs(pool, call, backend, pool.slots, isRecorded));
  return isTeam ? threads : Math.min(threads, scenarios);
}
