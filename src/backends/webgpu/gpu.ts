import { BackendError, messageOf } from '../../problem/errors.js';
import type { FloatArray } from '../../problem/types.js';
import type { KernelSource } from './kernels.js';
import { BufferPool } from './pool.js';
import type { Tuning } from './tuning.js';
import { type Binding, bindingsOf } from './wgsl.js';

export interface Kernel {
  pipeline: GPUComputePipeline;
  layout: GPUBindGroupLayout;
  bindings: Binding[];
  itemsPerWorkgroup: number;
}

const ERROR_KINDS: GPUErrorFilter[] = ['validation', 'internal', 'out-of-memory'];
const MAP_MODE_READ = 1;
const SCRATCH_FLOATS = 2 ** 18;

/** A device with its compiled kernels and spare buffers. Whatever goes wrong on it comes out as a BackendError. */
export class Gpu {
  readonly pool: BufferPool;
  private readonly kernels = new Map<string, Promise<Kernel>>();
  private readonly scratch = new Float32Array(SCRATCH_FLOATS);
  /** Why the device can no longer be used. */
  private ending?: string;

  constructor(
    readonly device: GPUDevice,
    readonly tuning: Tuning,
  ) {
    this.pool = new BufferPool(device, 3 * tuning.chunkBytes);
    // A caller's device outlives this object, and should not keep it alive.
    const self = new WeakRef(this);
    void device.lost.then(({ message }) => self.deref()?.end(`the device was lost (${firstLine(message)})`));
  }

  end(reason: string): void {
    this.ending ??= reason;
    this.pool.dispose();
  }

  private failure(error: unknown): BackendError {
    this.pool.stopReusing();
    if (error instanceof BackendError) return error;
    return new BackendError(`WebGPU failed: ${this.ending ?? firstLine(messageOf(error))}.`, { cause: error });
  }

  /** Runs `work` and waits for its result. The device's errors are caught until `work` first waits. */
  async attempt<T>(work: () => T | Promise<T>): Promise<T> {
    if (this.ending) throw this.failure(undefined);
    for (const kind of ERROR_KINDS) this.device.pushErrorScope(kind);
    const result = (async () => work())();
    const scopes = ERROR_KINDS.map(async () => {
      const error = await this.device.popErrorScope();
      if (error) throw new Error(error.message);
    });
    // A failed allocation causes the other errors, so it is the one to report.
    const outcomes = await Promise.allSettled([...scopes, result]);
    const rejected = outcomes.find((outcome) => outcome.status === 'rejected');
    if (rejected || this.ending) throw this.failure(rejected?.reason);
    return result;
  }

  compile(source: KernelSource): Promise<Kernel> {
    const { label, itemsPerWorkgroup } = source;
    const kernel =
      this.kernels.get(label) ??
      this.attempt(async () => {
        const code = source.code();
        const bindings = bindingsOf(code);
        const layout = this.device.createBindGroupLayout({ entries: bindings.map((binding) => binding.layout) });
        const pipeline = await this.device.createComputePipelineAsync({
          label,
          layout: this.device.createPipelineLayout({ bindGroupLayouts: [layout] }),
          compute: { module: this.device.createShaderModule({ label, code }) },
        });
        return { pipeline, layout, bindings, itemsPerWorkgroup };
      });
    this.kernels.set(label, kernel);
    return kernel;
  }

  /** Writes floats of either width. Dawn crashes on a view of shared memory, so that goes through a copy too. */
  writeFloats(buffer: GPUBuffer, firstFloat: number, floats: FloatArray): void {
    if (floats instanceof Float32Array && floats.buffer instanceof ArrayBuffer) {
      return this.device.queue.writeBuffer(buffer, 4 * firstFloat, floats.buffer, floats.byteOffset, floats.byteLength);
    }
    for (let at = 0; at < floats.length; at += SCRATCH_FLOATS) {
      const piece = floats.subarray(at, at + SCRATCH_FLOATS);
      this.scratch.set(piece);
      this.device.queue.writeBuffer(buffer, 4 * (firstFloat + at), this.scratch.buffer, 0, 4 * piece.length);
    }
  }

  /** A storage buffer from the pool that holds `data`. */
  upload(data: ArrayBuffer): GPUBuffer {
    const buffer = this.pool.take('storage', data.byteLength);
    this.device.queue.writeBuffer(buffer, 0, data);
    return buffer;
  }

  /** Shows `use` the start of a readback buffer, and returns the buffer to the pool. */
  async map(buffer: GPUBuffer, bytes: number, use: (data: ArrayBuffer) => void): Promise<void> {
    try {
      await buffer.mapAsync(MAP_MODE_READ, 0, bytes);
      use(buffer.getMappedRange(0, bytes));
      buffer.unmap();
    } catch (error) {
      this.pool.stopReusing();
      throw error;
    } finally {
      this.pool.give(buffer);
    }
  }
}

function firstLine(message: string): string {
  return message.trim().split('\n')[0].replace(/\.$/, '');
}
