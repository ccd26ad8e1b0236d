import { CALLER_WORKS } from '#threads';
import { simdChunkScenarios } from '../../backends/simd/index.js';
import type { Effort } from '../../problem/settings.js';
import { type Call, gainsPerScenario, laneTonesOf } from './call.js';
import { type Crew, runOnSlots } from './crew.js';
import { type CpuBackendName, CpuEngines } from './engines.js';
import { type Job, runJob, sliceJob } from './job.js';
import type { Remote } from './remote.js';

/** Roughly how many times each gain is touched. A rival algorithm counts as `thorough`. */
const PASSES: Record<Effort, number> = { fast: 10, normal: 60, thorough: 1000 };

/** Starting a thread takes about as long as touching this many gains. */
const THREAD_START_GAINS = 4e7;

/** A job is long enough to hide its messages, and short enough to end with the others. */
const JOB_GAINS = 2e7;
const JOBS_PER_THREAD = 4;

/** Threads share one scenario if it is at least this large and some would be idle otherwise. */
const LEAST_TEAM_GAINS = 1e5;
/** From this size they always do, since a copy for each thread would cost more in memory than it saves. */
const ALWAYS_TEAM_GAINS = 8e6;

function workPerScenario({ problem, settings }: Job): number {
  const passes = PASSES[settings.algorithm === 'fipdb' ? settings.effort : 'thorough'];
  return passes * problem.tones * problem.users * (problem.users + 8);
}

/** Runs calls on the CPU: scenarios side by side on threads, or all threads on one large scenario. */
export class CpuRunner {
  private readonly engines = new CpuEngines();

  constructor(private readonly crew: Crew) {}

  private async runTeam(call: Call, threads: number): Promise<void> {
    const helpers = this.crew.hire(threads - 1, true);
    const { machine } = await this.engines.openSimd();
    machine.formTeam(helpers.length).forEach((invitation, i) => helpers[i].post({ kind: 'join', invitation }));
    await this.runApart(call, 'simd', []).finally(() => machine.dismissTeam());
  }

  private async runApart(call: Call, backend: CpuBackendName, remotes: Remote[]): Promise<void> {
    const { job } = call;
    const { scenarios } = job.problem;
    const isCallerWorking = CALLER_WORKS || !(await remotes[0]?.isReady);
    const concurrency = remotes.length + Number(isCallerWorking);
    const isBatched = backend === 'simd' && job.settings.algorithm === 'fipdb';
    const fairShare = Math.ceil(scenarios / (concurrency > 1 ? JOBS_PER_THREAD * concurrency : 1));
    const chunkScenarios = isBatched ? Math.min(fairShare, simdChunkScenarios(job.problem, laneTonesOf(job))) : 1;
    const chunks = Math.min(fairShare, JOB_GAINS / workPerScenario(job)) / chunkScenarios;
    const size = chunkScenarios * Math.max(1, Math.round(chunks));
    const handling = { chunkScenarios, concurrency };

    const engine = isCallerWorking ? await this.engines.open(backend) : undefined;
    const part = (index: number): Job => sliceJob(job, index * size, size);
    await runOnSlots(call, Math.ceil(scenarios / size), remotes, (control) => [
      ...(engine ? [{ run: (i: number) => runJob(engine, part(i), handling, control) }] : []),
      // A worker is sent its next job while it is busy, in case this thread is busy too when it needs one.
      ...[0, 2 * concurrency].flatMap((leaves) =>
        remotes.map((remote) => ({
          leaves,
          isReady: remote.isReady,
          run: (i: number) => remote.run(part(i), backend, handling, control),
        })),
      ),
    ]);
  }

  /** Returns the number of threads that it used. */
  async run(call: Call, backend: CpuBackendName): Promise<number> {
    const { problem, settings } = call.job;
    const isFipdb = settings.algorithm === 'fipdb';
    const worthStarting = Math.ceil((problem.scenarios * workPerScenario(call.job)) / THREAD_START_GAINS);
    const available = Math.min(this.crew.threads, Math.max(worthStarting, this.crew.started + Number(CALLER_WORKS)));
    const threads = isFipdb && backend === 'reference' ? 1 : available;

    const leastShared = problem.scenarios < threads ? LEAST_TEAM_GAINS : ALWAYS_TEAM_GAINS;
    if (CALLER_WORKS && threads > 1 && isFipdb && gainsPerScenario(problem) >= leastShared) {
      await this.runTeam(call, threads);
      return threads;
    }
    const apart = Math.min(threads, problem.scenarios);
    await this.runApart(call, backend, this.crew.hire(apart - Number(CALLER_WORKS), backend === 'simd'));
    return apart;
  }
}
