import type { Buffers, Uniforms } from './jobs.js';
import type { Kernels } from './kernels.js';
import type { Layout } from './layout.js';
import type { Lane } from './pool.js';
import type { Items, Queue } from './queue.js';

/** What the parts of a chunk have in common. */
export interface Setting {
  queue: Queue;
  lane: Lane;
  kernels: Kernels;
  layout: Layout;
  scenarios: number;
  /** Those that may copy to and from the device. With 1, that is the calling thread. */
  threads: number;
  /** Those of factored gains, which all levels share. */
  couplings: GPUBuffer;
  /** The members that are the same for all of the chunk's dispatches. */
  job: Uniforms;
}

/** Queues one kernel of a chunk. */
export function run(setting: Setting, name: keyof Kernels, buffers: Buffers[], job: Uniforms[], items: Items): void {
  const { queue, kernels, couplings } = setting;
  queue.dispatch({ kernel: kernels[name], buffers: [{ couplings }, ...buffers], job: [setting.job, ...job] }, items);
}

/** A buffer of the chunk's that holds the data. */
export function bufferOf({ queue, lane }: Setting, data: ArrayBufferView): GPUBuffer {
  return queue.write(lane.take(data.byteLength), data);
}
