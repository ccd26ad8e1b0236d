/**
 * An ESTIMATE of the kernels' speed on hardware, from the bytes that they move and the operations that they do.
 * Nothing here was measured on a GPU. docs/performance.md derives it, and `fipdb bench` tests it on yours.
 */
import type { Effort, Settings } from '../../problem/settings.js';
import type { Shape } from '../../problem/types.js';
import { Layout } from './layout.js';
import { HARDWARE } from './tuning.js';

/** The most threads that do the host's share of a solve for one device. Each holds a chunk in memory. */
export const MOST_FEEDERS = 6;

/** The host keeps about this many floats for each chunk, or one scenario if that is more. */
export const CHUNK_FLOATS = 2 ** 23;

/** A copy on a modest discrete GPU, which stands in until the real one has been measured. */
const ASSUMED_BYTES_PER_SECOND = 200e9;
/** What the kernels reach of a copy's bandwidth, and the operations that a GPU does while it moves a byte. */
const BANDWIDTH_SHARE = 0.5;
const OPERATIONS_PER_BYTE = 8;
const BUS_BYTES_PER_SECOND = 8e9;
/** What the calling thread spends on a round: recording it, and its share of the waits. */
const SERVING_SECONDS = 1e-4;
/** Loading Dawn, opening the device and compiling. */
const START_SECONDS = 0.5;
/** However few its lanes, a round waits for its dispatches, and for its users to step in turn. */
const DISPATCH_SECONDS = 3e-5;
const STEP_SECONDS = 1e-6;

/** One CPU thread, as measured: a round of `simd`, and the host's passes, for each gain. */
const SIMD_SECONDS = 0.6e-9;
const HOST_SECONDS = 1e-9;

/** What a solve of one scenario amounts to, as measured on DSL binders. */
interface Workload {
  /** Rounds, counted as if each were of one lane on all tones. */
  passes: number;
  /** Rounds one after another. */
  rounds: number;
  /** Spectra that go to the backend and come back with their prices. */
  trips: number;
  /** The driver's own time for each user on each tone. */
  driverSeconds: number;
}

const WORKLOADS: Record<Effort, Workload> = {
  fast: { passes: 4, rounds: 40, trips: 1, driverSeconds: 30e-9 },
  normal: { passes: 20, rounds: 70, trips: 4, driverSeconds: 150e-9 },
  thorough: { passes: 650, rounds: 500, trips: 80, driverSeconds: 2000e-9 },
};

/** What one round costs for one tone of one lane, its convergence test included. */
export function toneCost(users: number): { bytes: number; operations: number } {
  const { quads, team } = new Layout(users, false, HARDWARE);
  const padded = 4 * quads;
  return { bytes: 4 * padded * (users + 8), operations: users * (10 * padded + 50 * team + 20) };
}

/** The seconds that a job takes on `simd`, and on a GPU that is already open and copies `bytesPerSecond`. */
export function estimateSeconds(
  { scenarios, tones, users }: Shape,
  { effort, maxRounds }: Pick<Settings, 'effort' | 'maxRounds'>,
  threads: number,
  bytesPerSecond: number,
): { simd: number; webgpu: number } {
  const { passes, rounds, trips, driverSeconds } = WORKLOADS[effort];
  const share = Math.min(1, (maxRounds ?? Infinity) / rounds);
  const cells = scenarios * tones * users;
  const visits = share * passes * scenarios * tones;
  const host = cells * (users * HOST_SECONDS + share * driverSeconds);
  const simd = (host + visits * users * (users + 10) * SIMD_SECONDS) / threads;

  const { bytes, operations } = toneCost(users);
  const kernels = (visits * Math.max(bytes, operations / OPERATIONS_PER_BYTE)) / (BANDWIDTH_SHARE * bytesPerSecond);
  const bus = (4 * cells * (users + 2 + 4 * share * trips)) / BUS_BYTES_PER_SECOND;
  const floats = cells * (users + 8 + trips);
  const chunks = Math.min(scenarios, Math.ceil(floats / CHUNK_FLOATS));
  const allRounds = chunks * share * rounds;
  const device = Math.max(
    kernels + allRounds * (DISPATCH_SECONDS + users * STEP_SECONDS),
    bus + allRounds * SERVING_SECONDS,
  );
  const feeders = Math.min(threads, chunks, Math.max(1, (MOST_FEEDERS * CHUNK_FLOATS * chunks) / floats));
  // The host and the device overlap, except on the first chunk.
  return { simd, webgpu: Math.max(host / feeders, device) + Math.min(host, device) / chunks };
}

/**
 * Whether a hardware GPU should finish this job sooner than `threads` of the CPU. Without a measured bandwidth, it
 * says whether one is worth opening.
 */
export function gainsFromGpu(
  shape: Shape,
  settings: Pick<Settings, 'effort' | 'maxRounds'>,
  threads: number,
  bytesPerSecond?: number,
): boolean {
  const { simd, webgpu } = estimateSeconds(shape, settings, threads, bytesPerSecond ?? ASSUMED_BYTES_PER_SECOND);
  return webgpu + (bytesPerSecond === undefined ? START_SECONDS : 0) < simd;
}
