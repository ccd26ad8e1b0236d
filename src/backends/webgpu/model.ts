/**
 * An ESTIMATE of the kernels' speed on hardware, from the bytes that they move and the operations that they do.
 * Nothing here was measured on a GPU. docs/performance.md derives it, and `fipdb bench` tests it on yours.
 */
import type { Effort, Settings } from '../../problem/settings.js';
import type { Shape } from '../../problem/types.js';

/** What a GPU sustains, as opposed to its peak. */
export interface Hardware {
  bytesPerSecond: number;
  operationsPerSecond: number;
}

/** A modest discrete GPU at half of its peak, so that `auto` errs toward the CPU. */
const MODEST_GPU: Hardware = { bytesPerSecond: 100e9, operationsPerSecond: 2e12 };
const TRANSFER_BYTES_PER_SECOND = 4e9;
/** Loading Dawn, opening the device and compiling. */
const START_SECONDS = 0.5;

/** One thread of `simd`. */
const CPU_GAINS_PER_SECOND = 1.5e9;

/** A whole solve, counted in rounds of one lane over all tones. */
const ROUNDS: Record<Effort, number> = { fast: 10, normal: 50, thorough: 400 };

/** What one round costs for one tone of one lane. */
export function toneCost(users: number): { bytes: number; operations: number } {
  const padded = 4 * Math.ceil(users / 4);
  return { bytes: 4 * padded * (users + 8), operations: users * (12 * padded + 40) };
}

/** The gains that a GPU passes over in a second, given enough lanes to fill it. */
export function estimateGainsPerSecond(users: number, hardware = MODEST_GPU): number {
  const { bytes, operations } = toneCost(users);
  return users ** 2 / Math.max(bytes / hardware.bytesPerSecond, operations / hardware.operationsPerSecond);
}

/** Whether a hardware GPU should finish this job sooner than `threads` of the CPU, its start included. */
export function gainsFromGpu(shape: Shape, settings: Pick<Settings, 'effort' | 'maxRounds'>, threads: number): boolean {
  const gains = shape.scenarios * shape.tones * shape.users ** 2;
  const work = gains * Math.min(ROUNDS[settings.effort], settings.maxRounds ?? Infinity);
  const gpuSeconds =
    START_SECONDS + (4 * gains) / TRANSFER_BYTES_PER_SECOND + work / estimateGainsPerSecond(shape.users);
  return gpuSeconds < work / (threads * CPU_GAINS_PER_SECOND);
}
