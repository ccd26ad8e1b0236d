import { BackendError } from '../../problem/errors.js';
import type { Normalised } from '../../problem/scales.js';
import type { Shape } from '../../problem/types.js';
import type { Chunk } from '../backend.js';
import { GpuAscent } from './ascent.js';
import { Gains, toneBytes } from './gains.js';
import type { Gpu } from './gpu.js';
import { KERNELS, MOST_USERS, roundKernel } from './kernels.js';
import { laneBytes } from './lane-set.js';
import type { Tuning } from './tuning.js';

export function chunkScenarios(tuning: Tuning, { tones, users }: Shape, laneTones: number): number {
  const gains = tones * toneBytes(users);
  const state = laneBytes(laneTones, users, true);
  return Math.max(1, Math.floor(Math.min(tuning.chunkBytes / (gains + state), tuning.bindingBytes / gains)));
}

/** Lets go of what a failed step of loading or opening has taken. */
async function orRelease<T>(held: { release(): void }, work: Promise<T>): Promise<T> {
  try {
    return await work;
  } catch (error) {
    held.release();
    throw error;
  }
}

export async function loadChunk(gpu: Gpu, problem: Normalised): Promise<Chunk> {
  const { scenarios, users } = problem;
  if (users > MOST_USERS || scenarios * toneBytes(users) > gpu.tuning.bindingBytes) {
    throw new BackendError(`One tone of ${users} users is too large for this WebGPU device. Use the simd backend.`);
  }
  const gains = new Gains(gpu, problem);
  const [open, value, converge, power, pack, round] = await Promise.all([
    ...(['open', 'value', 'converge', 'power', 'pack'] as const).map((name) => gpu.compile(KERNELS[name])),
    gpu.compile(roundKernel(gpu.tuning, users, gains.job.maxSinr > 0)),
  ]);
  await orRelease(gains, gains.load(pack));
  return {
    async open(lanes) {
      const ascent = new GpuAscent(gpu, gains, lanes);
      await orRelease(ascent, ascent.open({ open, round, value, converge, power }));
      return ascent;
    },
    release: () => gains.release(),
  };
}
