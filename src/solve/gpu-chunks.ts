// How large a device's chunks are, and how many it has at once.
import { CALLER_WORKS } from '#threads';
import type { DeviceBackend } from '../backends/device.js';
import type { GainShape } from '../model/types.js';
import { bestChunks } from './auto.js';
import { candidateTonesOf, type Handling, hasGoal, type Job } from './job.js';
import { planFor } from './search/plan.js';

/** While the device works on one chunk, the host finishes the one before and reads the next. */
const LEAST_CHUNKS_AT_ONCE = 2;

/** What earlier attempts at some work have shown. */
export interface Setbacks {
  failures: number;
  /** The most scenarios whose candidates have proved to fit. They depend on the scenarios and the goal. */
  fitting: number;
}

/** Up to `wanted` chunks share the device's memory. Each failure halves them, and the device then gets one at a time. */
export function handlingOn(
  backend: DeviceBackend,
  shape: GainShape,
  candidateTones: number,
  wanted: number,
  { failures, fitting }: Setbacks,
): Handling {
  const capacity = backend.capacity(shape, candidateTones);
  const sharing = Math.min(wanted, capacity, shape.scenarios);
  const most = Math.min(backend.chunkScenarios(shape, candidateTones), capacity / sharing, fitting, shape.scenarios);
  const chunks = Math.ceil(shape.scenarios / Math.max(1, Math.floor(most / (1 << failures))));
  return { chunkScenarios: Math.ceil(shape.scenarios / chunks), concurrency: failures > 0 ? 1 : sharing };
}

/** Threads form teams around the chunks. Teams share memory, which a browser allows only to isolated pages. */
function chunksAtOnce(backend: DeviceBackend, job: Job, threads: number): number {
  const { problem } = job;
  const candidateTones = candidateTonesOf(job);
  const held = Math.min(problem.scenarios, backend.capacity(problem, candidateTones));
  const wanted = Math.max(bestChunks(job, held), Math.floor(held / backend.chunkScenarios(problem, candidateTones)));
  const team = CALLER_WORKS ? Math.max(1, Math.floor(threads / wanted)) : 1;
  return Math.max(LEAST_CHUNKS_AT_ONCE, Math.floor(threads / team));
}

/**
 * The candidates' tones of a scenario that is smooth and not contested, as binders are. Others need several times as many.
 * Undefined if those are sure to be needed, or if there is no time to begin again.
 */
function usualTonesOf(job: Job): number | undefined {
  const { tones } = job.problem;
  const { tiers } = planFor(job.problem, job.settings);
  if (hasGoal(job) || job.pace.deadline < Infinity || tiers.some(({ coarse, contest }) => !coarse || !contest.share))
    return undefined;
  const onCoarse = tiers.map(({ coarse }) => (coarse!.starts + coarse!.escapes + 3) * coarse!.level.tones.length);
  return Math.min(candidateTonesOf(job), 3 * tones + Math.max(tones, ...onCoarse));
}

/** If it `mayGuess`, chunks may be sized for the usual search. One that outgrows its share is then refused as TooLarge. */
export function handlingOf(
  backend: DeviceBackend,
  job: Job,
  threads: number,
  setbacks: Setbacks,
  mayGuess: boolean,
): Handling {
  const wanted = chunksAtOnce(backend, job, threads);
  const guess = mayGuess && wanted <= backend.fullChunks ? usualTonesOf(job) : undefined;
  const { chunkScenarios, concurrency } = handlingOn(
    backend,
    job.problem,
    guess ?? candidateTonesOf(job),
    wanted,
    setbacks,
  );
  const share = threads > 1 ? Math.ceil(job.problem.scenarios / concurrency) : Infinity;
  return { chunkScenarios: Math.min(chunkScenarios, share), concurrency };
}
