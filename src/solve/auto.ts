// Estimates a job's time on the CPU and on a GPU, for the backend `auto`. The CPU's figures were measured. The GPU's are
// an ESTIMATE from the bytes that its kernels move. docs/gpu.md has both, and `fipdb bench` measures a real one.
import { chosenWidth, type Width } from '../backends/simd/kernels.js';
import { roundBytes, scenariosIn } from '../backends/webgpu/layout.js';
import { HARDWARE, MOST_CHUNK_BYTES } from '../backends/webgpu/tuning.js';
import type { Settings } from '../model/settings.js';
import type { GainShape, Shape } from '../model/types.js';
import { effortsOf, type Exploration, roundGains } from './search/efforts.js';
import { planFor } from './search/plan.js';

/** One thread's time for each of a scenario's `roundGains`: in each pass, and once for all that is not a round. */
const CPU_SECONDS: Record<Width, { pass: number; rest: number }> = {
  avx512: { pass: 0.17e-9, rest: 0.9e-9 },
  avx2: { pass: 0.26e-9, rest: 1.1e-9 },
  wasm: { pass: 0.55e-9, rest: 1.9e-9 },
};
/** The same for the one thread that feeds a GPU. Dawn polls on that thread too, and so takes no other core. */
const FEEDING_SECONDS = 2.2e-9;

/** A copy on a modest discrete GPU, which stands in until the real one has been measured. */
const ASSUMED_BYTES_PER_SECOND = 200e9;
/** What the kernels are taken to reach of a copy's bandwidth. */
const BANDWIDTH_SHARE = 0.5;
/** However few its candidates, a round waits for its two dispatches, and for its users to step in turn. */
const ROUND_SECONDS = 3e-5;
const STEP_SECONDS = 1e-6;
/** Loading Dawn, opening the device and compiling. */
const START_SECONDS = 0.5;

/** As measured on binders: the share of its rounds that an exploration needs, and the rounds of each last ascent. */
const EXPLORED_SHARE = 0.8;
const LIKELY_ROUNDS = 24;
const CONVERGING_ROUNDS = 1.5;

/** What the search for one scenario amounts to. */
export interface Work {
  /** Rounds, counted as if each were of one candidate on all tones. */
  passes: number;
  /** The rounds that are queued on a GPU, one after another. */
  rounds: number;
}

/** For a smooth scenario under a weighted sum. Others take more passes, so this errs toward the CPU. */
export function workOf({ tones, users }: Shape, settings: Settings): Work {
  const work = { passes: 0, rounds: 0 };
  const add = (stage: Exploration, share: number): void => {
    const { starts, rounds, switches, iterations, generations, escapes, briefRounds } = stage;
    const brief = (generations * (escapes + 1) + 2) * briefRounds;
    work.passes += EXPLORED_SHARE * share * (starts * Math.min(rounds, LIKELY_ROUNDS) + switches + iterations + brief);
    work.rounds += rounds + switches + iterations + 2 * (generations + 1) * briefRounds;
  };
  for (const { coarseTones, coarse, fine, direct, convergence } of effortsOf(tones, users, settings)) {
    const ascents = 1 + convergence.waterFillings;
    // A scenario that has to earn its water-fillings seldom does, but their rounds are queued all the same.
    work.passes += CONVERGING_ROUNDS * (convergence.leastGain > 0 ? 1 : ascents);
    work.rounds += LIKELY_ROUNDS * ascents;
    if (coarseTones === 0) add(direct, 1);
    else add(coarse, coarseTones / tones);
    if (coarseTones > 0 && fine) add(fine, 1);
  }
  const allowed = Math.min(1, (settings.maxRounds ?? Infinity) / work.rounds);
  return { passes: allowed * work.passes, rounds: allowed * work.rounds };
}

/** One thread's time to read, scale and score: for each user on each tone, and for each gain. */
const HOST_SECONDS = { cell: 24e-9, dense: 1e-9, factored: 0.12e-9 };
/** A worker takes about this long to start. */
const THREAD_START_SECONDS = 0.02;

function hostSeconds({ scenarios, tones, users, paths }: GainShape): number {
  return scenarios * tones * users * (HOST_SECONDS.cell + users * HOST_SECONDS[paths ? 'factored' : 'dense']);
}

/** How many of `threads` should feed a GPU this job. With 1, that is the thread that owns it. */
export function feedingThreads(shape: GainShape, threads: number): number {
  return hostSeconds(shape) > THREAD_START_SECONDS ? threads : 1;
}

/** The seconds that a job takes on `simd`, and on a GPU that is already open and copies `bytesPerSecond`. */
export function estimateSeconds(
  shape: Shape,
  settings: Settings,
  threads: number,
  bytesPerSecond: number,
  width: Width = chosenWidth(),
): { cpu: number; gpu: number } {
  const { scenarios, tones, users } = shape;
  const { passes, rounds } = workOf(shape, settings);
  const gains = scenarios * roundGains(tones, users);
  const cpu = (gains * (CPU_SECONDS[width].rest + passes * CPU_SECONDS[width].pass)) / threads;

  const chunks = Math.ceil(
    scenarios / scenariosIn(MOST_CHUNK_BYTES, HARDWARE, shape, planFor(shape, settings).candidateTones),
  );
  const moving = (scenarios * passes * tones * roundBytes(users)) / (BANDWIDTH_SHARE * bytesPerSecond);
  const device = moving + chunks * rounds * (ROUND_SECONDS + users * STEP_SECONDS);
  const host = gains * FEEDING_SECONDS;
  // The host and the device overlap, except on one chunk.
  return { cpu, gpu: Math.max(host, device) + Math.min(host, device) / chunks };
}

/**
 * Whether a hardware GPU should finish this job sooner than `threads` of the CPU. Without a measured bandwidth, it
 * says whether one is worth opening.
 */
export function gainsFromGpu(shape: Shape, settings: Settings, threads: number, bytesPerSecond?: number): boolean {
  const { cpu, gpu } = estimateSeconds(shape, settings, threads, bytesPerSecond ?? ASSUMED_BYTES_PER_SECOND);
  return gpu + (bytesPerSecond === undefined ? START_SECONDS : 0) < cpu;
}
