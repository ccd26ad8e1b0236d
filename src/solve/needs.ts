// Describes a call to the function that chooses its strategy.
import { CALLER_WORKS } from '#threads';
import { isOnDevice, REGISTRY } from '../backends/registry.js';
import { floatsPerScenario } from '../backends/simd/index.js';
import { isNative } from '../backends/simd/kernels.js';
import type { Algorithm, BackendName, Effort, Settings } from '../model/settings.js';
import type { GainShape } from '../model/types.js';
import type { Pool } from '../runtime/pool.js';
import { chooseStrategy, type Means, type Needs, type Strategy } from '../runtime/strategy.js';
import { now } from '../runtime/timer.js';
import { RUNS } from './algorithms.js';
import { type Call, dueTime, type Job } from './job.js';
import { isRecordable, recordedChunkScenarios } from './recorded.js';
import { planFor } from './search/plan.js';

/** Roughly how many times each gain is touched. */
const PASSES: Record<Effort, number> = { fast: 10, normal: 60, thorough: 1000 };
/** The same for the rivals that take less than `thorough`. */
const RIVAL_PASSES: Partial<Record<Algorithm, number>> = { flat: 2, 'back-off': 4, iwf: 10, dsb: 100, scale: 100 };

/** The host's passes take about as long as touching each gain this many times. */
const HOST_PASSES = 5;

/** As much of a job as says how long it takes. */
export interface Outline {
  problem: GainShape;
  settings: Settings;
}

/** The gains that a scenario touches in all. A step costs as much as eight. */
export function workPerScenario({ problem, settings }: Outline): number {
  const { algorithm, effort, approximations } = settings;
  const passes = algorithm === 'fipdb' ? approximations * PASSES[effort] : (RIVAL_PASSES[algorithm] ?? PASSES.thorough);
  return passes * problem.tones * problem.users * (problem.users + 8);
}

/** A replayed job has about this much work, or one chunk. A core does over ten times this much in a millisecond. */
const REPLAY = { work: 5e7, workPerMs: 1e6 };

/** A replay cannot hurry, so under a deadline a job is replayed only while the call is well ahead of its pace. */
export function hasTimeToReplay(job: Job): boolean {
  const work = Math.max(REPLAY.work, recordedChunkScenarios(job) * workPerScenario(job));
  return dueTime(job, 0, 1) - now() > work / REPLAY.workPerMs;
}

function runsOn({ settings }: Outline, backend: BackendName): Needs['runsOn'] {
  if (isOnDevice(backend)) return 'device';
  if (RUNS[settings.algorithm] !== 'backend') return 'script';
  return REGISTRY[backend].isThreaded ? 'kernels' : 'serial';
}

function needsOf(job: Outline, backend: BackendName): Needs {
  const { scenarios, tones, users } = job.problem;
  return {
    scenarios,
    work: workPerScenario(job),
    hostWork: HOST_PASSES * tones * users * (users + 8),
    passGains: tones * users ** 2,
    floats: floatsPerScenario(job.problem, planFor(job.problem, job.settings).candidateTones),
    runsOn: runsOn(job, backend),
  };
}

function meansOf(pool: Pool, { runsOn }: Needs): Means {
  const hasNativeThreads = runsOn === 'kernels' && isNative();
  return { cores: pool.size, started: pool.threads, hasTeams: CALLER_WORKS, hasNativeThreads };
}

/** Whether a job that would take these times goes to the device. */
export function goesToDevice(pool: Pool, job: Outline, seconds: Needs['seconds']): boolean {
  const needs = { ...needsOf(job, 'simd'), seconds };
  return chooseStrategy(needs, meansOf(pool, needs)).name === 'device';
}

const lastShape = (): { shape?: string } => ({});

export function strategyFor(pool: Pool, { job, onImprovement }: Call, backend: BackendName): Strategy {
  const { problem, settings } = job;
  // A recording has a call for every few rounds that may be run.
  const canRecord =
    !onImprovement && isRecordable(job) && hasTimeToReplay(job) && (settings.maxRounds ?? 0) <= PASSES.thorough;
  const [last, shape] = [pool.keep(lastShape), `${problem.scenarios},${problem.tones},${problem.users}`];
  const needs = {
    ...needsOf(job, backend),
    recordedScenarios: canRecord ? recordedChunkScenarios(job) : undefined,
    isRepeat: shape === last.shape,
  };
  last.shape = shape;
  return chooseStrategy(needs, meansOf(pool, needs));
}
