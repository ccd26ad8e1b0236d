// Estimates a job's time on the CPU and on a GPU, for the backend `auto`. The CPU's figures were measured. The GPU's are
// an ESTIMATE from the bytes that its kernels move. docs/gpu.md has both, and `fipdb bench` measures a real one.
import { chosenWidth, type Width } from '../backends/simd/kernels.js';
import { roundBytes, scenariosIn } from '../backends/webgpu/layout.js';
import { chunkBytesIn, defaultMemoryBytes, FIRST_ASKED_ROUNDS, HARDWARE } from '../backends/webgpu/tuning.js';
import { gainsPerScenario } from '../model/gains.js';
import type { Settings } from '../model/settings.js';
import type { Shape } from '../model/types.js';
import type { Outline } from './needs.js';
import { effortsOf, type Exploration, roundGains } from './search/efforts.js';
import { planFor } from './search/plan.js';

/**
 * One thread's time on `simd` with AVX-512, for each of a scenario's `roundGains`: in each pass, and once for all that is
 * not a round. Dense gains that do not fit the cache come from memory in each pass.
 */
const CPU_SECONDS = {
  cached: { pass: 0.18e-9, rest: 0.75e-9 },
  uncached: { pass: 0.46e-9, rest: 0.75e-9 },
  factored: { pass: 0.17e-9, rest: 0.2e-9 },
};
const CACHED_GAINS = 2 ** 22;
const SLOWDOWN: Record<Width, number> = { avx512: 1, avx2: 1.25, wasm: 2.5 };

/** One thread's time to read, upload and score for a GPU: for each user on each tone, and for each gain. */
const HOST_SECONDS = { cell: 9e-9, dense: 1.1e-9, factored: 0.15e-9 };
/** Of that, what a team cannot share, for each user on each tone. */
const UNSHARED_SECONDS = 6e-9;
/** The calling thread copies the CPU's answers. Without the addon's threads it also copies all that a GPU takes and gives. */
const COPIED_BYTES_PER_SECOND = 10e9;
/** It queues each round of a chunk, with the dispatches around it. */
const QUEUEING_SECONDS = 3e-5;

/** A GPU's copy until the real one has been measured: that of a modest card, or of a larger one beside many cores. */
const ASSUMED_BYTES_PER_SECOND = { least: 200e9, eachThread: 150e9 };
/** The bus is that of PCIe 3 with 16 lanes, or faster for a faster card. WebGPU runs no kernel while it is in use. */
const BUS = { leastBytesPerSecond: 12e9, shareOfCopy: 1 / 80 };
/** What the kernels are taken to reach of a copy's bandwidth. */
const BANDWIDTH_SHARE = 0.5;
/** A gain takes about 30 instructions, and a GPU runs some 10 in the time that it moves a byte. */
const COMPUTING_BYTES = 5;
/** However few its candidates, a round waits for its dispatches, and for its users to step in turn. */
const ROUND_SECONDS = 1.5e-5;
const STEP_SECONDS = 5e-7;
/** Each generation of a contest mixes in about nine passes, which take the tones in turn. */
const MIXING_SECONDS = 9 * 3e-6;
/** Loading Dawn, opening the device and compiling. */
export const START_SECONDS = 0.5;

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
  /** The generations of its contests. */
  generations: number;
}

/** For a smooth scenario under a weighted sum. Others take more passes, so this errs toward the CPU. */
export function workOf({ tones, users }: Shape, settings: Settings): Work {
  const work = { passes: 0, rounds: 0, generations: 0 };
  const add = (stage: Exploration, share: number): void => {
    const { starts, rounds, switches, generations, escapes, escapeRounds } = stage;
    const brief = (generations * (escapes + 1) + 1) * escapeRounds;
    work.passes += EXPLORED_SHARE * share * (starts * Math.min(rounds, LIKELY_ROUNDS) + switches + brief);
    work.rounds += Math.min(rounds, LIKELY_ROUNDS) + switches + (generations + 1) * escapeRounds;
  };
  for (const { coarseTones, coarse, direct, contest, convergence } of effortsOf(tones, users, settings)) {
    const ascents = 1 + convergence.waterFillings;
    // A scenario that has to earn its water-fillings seldom does, but their rounds are queued all the same.
    work.passes += CONVERGING_ROUNDS * (convergence.leastGain > 0 ? 1 : ascents);
    work.rounds += FIRST_ASKED_ROUNDS * ascents;
    if (coarseTones === 0) add(direct, 1);
    else add(coarse, coarseTones / tones);
    if (contest.share > 0) continue;
    const generations = contest.trials * (1 + contest.generations);
    const rounds = EXPLORED_SHARE * generations * contest.rounds;
    work.generations += generations;
    work.passes += contest.switches + contest.iterations + rounds * contest.width;
    work.rounds += contest.switches + contest.iterations + rounds;
  }
  const allowed = Math.min(1, (settings.maxRounds ?? Infinity) / work.rounds);
  return { passes: allowed * work.passes, rounds: allowed * work.rounds, generations: allowed * work.generations };
}

/** What a chunk takes of a GPU's time however small it is. */
function latencyOf({ tones, users }: Shape, { rounds, generations }: Work): number {
  return rounds * (ROUND_SECONDS + users * STEP_SECONDS) + generations * tones * MIXING_SECONDS;
}

/**
 * Into how many chunks to cut the scenarios that a GPU holds at once. Each adds its latency, and takes a part of the host's
 * unshared work off the others, so the sum is least at the root of their ratio.
 */
export function bestChunks({ problem, settings }: Outline, scenarios: number): number {
  const unshared = scenarios * problem.tones * problem.users * UNSHARED_SECONDS;
  return Math.max(1, Math.round(Math.sqrt(unshared / latencyOf(problem, workOf(problem, settings)))));
}

export interface Machine {
  threads: number;
  width?: Width;
  /** That of a copy on the GPU. */
  bytesPerSecond?: number;
  gpuMemory?: number;
}

/** The seconds that a job takes on `simd`, and on a GPU that is already open. */
export function estimateSeconds({ problem, settings }: Outline, machine: Machine): { cpu: number; device: number } {
  const { threads, width = chosenWidth() } = machine;
  const { least, eachThread } = ASSUMED_BYTES_PER_SECOND;
  const bytesPerSecond = machine.bytesPerSecond ?? Math.max(least, eachThread * threads);
  const { scenarios, tones, users, paths } = problem;
  const work = workOf(problem, settings);
  const { passes, rounds } = work;
  const [cells, gains] = [scenarios * tones * users, scenarios * roundGains(tones, users)];
  const delivering = (8 * cells) / COPIED_BYTES_PER_SECOND;

  const { pass, rest } =
    CPU_SECONDS[paths ? 'factored' : gainsPerScenario(problem) > CACHED_GAINS ? 'uncached' : 'cached'];
  const cpu = Math.max((SLOWDOWN[width] * gains * (rest + passes * pass)) / threads, delivering);

  const memoryBytes = machine.gpuMemory ?? defaultMemoryBytes(threads);
  const fitting = (bytes: number): number =>
    scenariosIn(bytes, HARDWARE, problem, planFor(problem, settings).candidateTones);
  const held = Math.min(scenarios, fitting(memoryBytes));
  const atOnce = Math.min(held, threads, bestChunks({ problem, settings }, held));
  const chunks = Math.max((atOnce * scenarios) / held, scenarios / fitting(chunkBytesIn(memoryBytes)));
  const host =
    (SLOWDOWN[width] * cells * (HOST_SECONDS.cell + users * HOST_SECONDS[paths ? 'factored' : 'dense'])) / threads;
  // Noise goes up with the gains, and the powers come back.
  const moved = 4 * (scenarios * gainsPerScenario(problem) + 2 * cells);
  const copying = width === 'wasm' ? moved / COPIED_BYTES_PER_SECOND + delivering : 0;
  const owner = copying + chunks * rounds * QUEUEING_SECONDS;
  const bus = moved / Math.max(BUS.leastBytesPerSecond, BUS.shareOfCopy * bytesPerSecond);
  const passBytes = Math.max((scenarios * tones * roundBytes(problem)) / BANDWIDTH_SHARE, gains * COMPUTING_BYTES);
  const kernels = (passes * passBytes) / bytesPerSecond + chunks * latencyOf(problem, work);

  // A lone thread is host and owner both. Chunks that start together keep in step, so only later ones fill the others' gaps.
  const stages = threads > 1 ? [host, Math.max(owner, bus + kernels)] : [host + owner, bus + kernels];
  const waves = chunks / atOnce;
  return { cpu, device: Math.max(...stages) + Math.min(...stages) / waves };
}
