import { BackendError, messageOf } from '../../model/errors.js';
import type { Stop } from '../../model/stop.js';
import { compile, JOB, type Kernel, type KernelSource } from './kernels.js';
import { OutOfMemory, Overdue } from '../device.js';
import { Pace } from './pace.js';
import { BufferPool } from './pool.js';
import { copyBytes, Staging } from './staging.js';
import { type Tuning, WORKGROUP } from './tuning.js';

/** Members of the struct in shaders/shared/job.wgsl. Those left out are 0. */
export type Uniforms = Record<string, number>;

/** For a kernel's bindings, by their names in its source. */
export type Buffers = Record<string, GPUBuffer>;

/** What a kernel is given comes in layers, of which later ones win. Merging them would cost more than the dispatch does. */
export interface Launch {
  kernel: Kernel;
  buffers: Buffers[];
  job: Uniforms[];
  /** Launches of one kernel on the same buffers may share this. */
  bound: { group?: GPUBindGroup };
}

export interface Items {
  count: number;
  /** Of all the items, in gains passed over. */
  work: number;
  /** The invocations for each. Default 1. */
  team?: number;
}

/** No device asks for a coarser alignment of uniforms. */
const JOB_STRIDE = 256;
const JOBS_IN_SUBMIT = 256;

/** What a submit may take on a slow device. Windows resets a GPU that is busy for about 2 s. */
const SUBMIT_MS = 100;
/** The same at the measured pace. It is shorter, since that pace may be of easier work. */
const PACED_SUBMIT_MS = 10;
/** What a dispatch costs on a slow device however small it is. */
export const DISPATCH_MS = 0.05;

/** A stopped solve gives up on a device that is silent for this long, beyond twice the time of the queued work. */
const PATIENCE_MS = 1000;
const PATIENCE_STEP_MS = 200;

/** Each scope costs a promise. Only the making of a buffer reports a lack of memory; elsewhere that loses the device. */
const USING: GPUErrorFilter[] = ['validation'];
const ALLOCATING: GPUErrorFilter[] = ['validation', 'out-of-memory'];
const MAP_MODE_READ = 1;
const MAP_MODE_WRITE = 2;

/** Enough for the host to go on copying while the device runs the rounds of another chunk. */
const MOST_STAGED_BYTES = 2 ** 27;

/** Backends on one device share its kernels. */
const compiled = new WeakMap<GPUDevice, Map<string, Kernel>>();

function bytesOf(pieces: ArrayBufferView[]): number {
  return pieces.reduce((sum, { byteLength }) => sum + byteLength, 0);
}

function firstLine(message: string): string {
  return message.trim().split('\n')[0].replace(/\.$/, '');
}

/**
 * The one ordered stream of work for a device. Dispatches are recorded, and submitted in pieces that keep within the
 * device's limits. The first error ends the queue: later commands do nothing, and every wait rejects with a BackendError.
 */
export class Queue {
  readonly pool: BufferPool;
  readonly pace: Pace;
  /** The work in a dispatch of nothing. */
  readonly dispatchWork: number;
  private readonly staging: Staging;
  private readonly jobs = new Uint8Array(JOBS_IN_SUBMIT * JOB_STRIDE);
  private readonly jobView = new DataView(this.jobs.buffer);
  private jobBuffer?: GPUBuffer;
  private recorded: { launch: Launch; workgroups: number }[] = [];
  private recordedWork = 0;
  /** What has been submitted since the last download. */
  private unanswered?: { work: number; since: number };
  private readonly compiling = new Map<string, Promise<Kernel>>();
  /** Resolves when the device has reported on every call so far. */
  private checked: Promise<unknown> = Promise.resolve();
  private readonly downloads = new Set<Promise<unknown>>();
  private readonly waiting = new Set<(error: BackendError) => void>();
  private isGuarded = false;
  private failure?: BackendError;

  constructor(
    readonly device: GPUDevice,
    readonly tuning: Tuning,
  ) {
    const create = (descriptor: GPUBufferDescriptor): GPUBuffer =>
      this.guarded(() => device.createBuffer(descriptor), ALLOCATING);
    this.pool = new BufferPool(create, tuning.memoryBytes);
    this.staging = new Staging(create, Math.min(MOST_STAGED_BYTES, tuning.chunkBytes));
    this.pace = new Pace(tuning.gainsPerMs);
    this.dispatchWork = DISPATCH_MS * tuning.gainsPerMs;
    // A caller's device outlives this object, and should not keep it alive.
    const self = new WeakRef(this);
    void device.lost.then(({ message }) => self.deref()?.end(`the device was lost (${firstLine(message)})`));
  }

  /** The most work in one submit. */
  get submitWork(): number {
    return Math.max(SUBMIT_MS * this.tuning.gainsPerMs, PACED_SUBMIT_MS / this.pace.msFor(1));
  }

  /** Returns the error with which the queue ended, which is the first. */
  end(reason: unknown, isOutOfMemory = false): BackendError {
    const message = `WebGPU failed: ${firstLine(messageOf(reason))}.`;
    this.failure ??= isOutOfMemory
      ? new OutOfMemory(message, this.pool.bytes)
      : new BackendError(message, { cause: reason });
    for (const reject of this.waiting) reject(this.failure);
    return this.failure;
  }

  /** Throws if the queue has ended. */
  check(): void {
    if (this.failure) throw this.failure;
  }

  dispose(): void {
    this.end('the backend was disposed');
    this.pool.destroyAll();
    this.staging.destroyAll();
  }

  /** Makes calls of the device, whose errors then end the queue. */
  private guarded<T>(calls: () => T, kinds = USING): T {
    if (this.isGuarded && kinds === USING) return calls();
    const wasGuarded = this.isGuarded;
    this.isGuarded = true;
    for (const kind of kinds) this.device.pushErrorScope(kind);
    try {
      return calls();
    } catch (error) {
      throw this.end(error, error instanceof RangeError);
    } finally {
      this.isGuarded = wasGuarded;
      const popped = kinds.toReversed();
      const scopes = popped.map(() => this.device.popErrorScope().catch((error) => void this.end(error)));
      // A failed allocation causes the other errors, so errors are taken in the order of the calls.
      this.checked = Promise.all([Promise.all(scopes), this.checked]).then(([errors]) => {
        errors.forEach((error, i) => error && this.end(error.message, popped[i] === 'out-of-memory'));
      });
    }
  }

  compile(source: KernelSource): Promise<Kernel> {
    const kernels = compiled.get(this.device) ?? new Map<string, Kernel>();
    compiled.set(this.device, kernels);
    const { label } = source;
    const build = async (): Promise<Kernel> => {
      if (!kernels.has(label)) kernels.set(label, await this.guarded(() => compile(this.device, source)));
      return kernels.get(label)!;
    };
    if (!this.compiling.has(label)) this.compiling.set(label, build());
    return this.compiling.get(label)!;
  }

  write(buffer: GPUBuffer, ...pieces: ArrayBufferView[]): GPUBuffer {
    return this.writeAt(buffer, 0, ...pieces);
  }

  /** The pieces may be reused at once. Dawn crashes on a view of shared memory. */
  writeAt(buffer: GPUBuffer, offset: number, ...pieces: ArrayBufferView[]): GPUBuffer {
    if (this.failure) return buffer;
    this.guarded(() => {
      this.submit();
      let at = offset;
      for (const { buffer: memory, byteOffset, byteLength } of pieces) {
        const isPlain = memory instanceof ArrayBuffer;
        const data = isPlain ? memory : new Uint8Array(memory, byteOffset, byteLength).slice().buffer;
        this.device.queue.writeBuffer(buffer, at, data, isPlain ? byteOffset : 0, byteLength);
        at += byteLength;
      }
    });
    return buffer;
  }

  /** Like `write`, for large pieces, which must stay as they are until it resolves. Each is copied once on the host. */
  async stage(buffer: GPUBuffer, pieces: ArrayBufferView[], stop: Stop): Promise<void> {
    const bytes = bytesOf(pieces);
    this.check();
    const staged = this.staging.take(bytes);
    if (staged instanceof Promise) return this.wait(staged, stop).then(() => this.stage(buffer, pieces, stop));
    this.guarded(() => {
      const room = staged.getMappedRange(0, bytes);
      let at = 0;
      for (const { buffer: memory, byteOffset, byteLength } of pieces) {
        copyBytes(new Uint8Array(memory, byteOffset, byteLength), room, at);
        at += byteLength;
      }
      staged.unmap();
      this.submit((encoder) => encoder.copyBufferToBuffer(staged, 0, buffer, 0, bytes));
      this.staging.give(staged, staged.mapAsync(MAP_MODE_WRITE));
    });
  }

  /** A storage buffer from the pool, which holds the pieces one after another. */
  upload(...pieces: ArrayBufferView[]): GPUBuffer {
    return this.write(this.pool.take('storage', bytesOf(pieces)), ...pieces);
  }

  /** Items that are too many or too much work for one dispatch get several. */
  dispatch(launch: Launch, { count, work, team = 1 }: Items): void {
    const { submitWork } = this;
    const perWorkgroup = WORKGROUP / team;
    const most =
      perWorkgroup * Math.min(this.tuning.mostWorkgroups, Math.ceil((submitWork * count) / work / perWorkgroup));
    for (let firstItem = 0; firstItem < count; firstItem += most) {
      const items = Math.min(most, count - firstItem);
      const share = this.dispatchWork + (work * items) / count;
      if (this.recorded.length === JOBS_IN_SUBMIT || this.recordedWork + share > submitWork) this.submit();
      const at = JOB_STRIDE * this.recorded.length;
      this.jobs.fill(0, at, at + JOB.bytes);
      for (const layer of launch.job) JOB.write(this.jobView, at, layer);
      JOB.write(this.jobView, at, { firstItem, endItem: firstItem + items });
      this.recorded.push({ launch, workgroups: Math.ceil(items / perWorkgroup) });
      this.recordedWork += share;
    }
  }

  private bindGroupOf({ kernel, buffers }: Launch, job: GPUBuffer): GPUBindGroup {
    const entries = kernel.bindings.map(({ name, layout }) => ({
      binding: layout.binding,
      resource:
        name === 'job'
          ? { buffer: job, size: JOB_STRIDE }
          : { buffer: buffers.findLast((layer) => name in layer)![name] },
    }));
    return this.device.createBindGroup({ layout: kernel.layout, entries });
  }

  /** Submits what has been recorded, and then what `after` encodes. */
  private submit(after?: (encoder: GPUCommandEncoder) => void): void {
    const { device, recorded, recordedWork } = this;
    [this.recorded, this.recordedWork] = [[], 0];
    if (this.failure || (recorded.length === 0 && !after)) return;
    (this.unanswered ??= { work: 0, since: performance.now() }).work += recordedWork;
    const jobBuffer = (this.jobBuffer ??= this.pool.take('uniform', this.jobs.byteLength));
    this.guarded(() => {
      device.queue.writeBuffer(jobBuffer, 0, this.jobs.buffer, 0, JOB_STRIDE * recorded.length);
      const encoder = device.createCommandEncoder();
      const pass = encoder.beginComputePass();
      recorded.forEach(({ launch, workgroups }, i) => {
        if (launch.kernel !== recorded[i - 1]?.launch.kernel) pass.setPipeline(launch.kernel.pipeline);
        pass.setBindGroup(0, (launch.bound.group ??= this.bindGroupOf(launch, jobBuffer)), [JOB_STRIDE * i]);
        pass.dispatchWorkgroups(workgroups);
      });
      pass.end();
      after?.(encoder);
      device.queue.submit([encoder.finish()]);
    });
  }

  /**
   * Submits everything, and shows `use` the start of a buffer as it then is. `skipped` tells from the result how much of
   * the work since the last download the device had no need to do. Wait for the result through `wait`.
   */
  download<T>(
    buffer: GPUBuffer,
    bytes: number,
    use: (data: ArrayBuffer) => T,
    skipped?: (result: T) => number,
  ): Promise<T> {
    const readback = this.pool.take('readback', bytes);
    this.submit((encoder) => encoder.copyBufferToBuffer(buffer, 0, readback, 0, bytes));
    const { work, since } = this.unanswered ?? { work: 0, since: 0 };
    this.unanswered = undefined;
    const answered = this.pace.expect(work, since);
    const map = async (): Promise<T> => {
      this.check();
      this.pool.trim();
      await Promise.all([this.guarded(() => readback.mapAsync(MAP_MODE_READ, 0, bytes)), this.checked]);
      this.check();
      const result = use(readback.getMappedRange(0, bytes));
      readback.unmap();
      this.pool.give(readback);
      answered(skipped?.(result) ?? 0);
      return result;
    };
    const result = map();
    const settled: Promise<unknown> = result
      .catch((error) => this.checked.then(() => this.end(error)))
      .then(() => this.downloads.delete(settled));
    this.downloads.add(settled);
    return result;
  }

  /** Resolves with the answer to the oldest download, if one is under way. */
  async nextAnswer(): Promise<void> {
    await this.downloads.values().next().value;
  }

  /** Resolves when the device has done everything so far. */
  settle(): Promise<void> {
    const any = this.pool.take('storage', 4);
    this.pool.give(any);
    return this.download(any, 4, () => {});
  }

  /** Waits for something that the device owes. Rejects if the queue ends, or if `stop` says so and the device is silent. */
  wait<T>(owed: Promise<T>, stop?: Stop): Promise<T> {
    const { pace, waiting } = this;
    let [silentMs, answers] = [0, pace.answers];
    let timer: ReturnType<typeof setInterval> | undefined;
    let fail: (error: BackendError) => void;
    return new Promise<T>((resolve, reject) => {
      waiting.add((fail = reject));
      owed.then(resolve, (error) => this.checked.then(() => this.end(error)));
      if (this.failure) reject(this.failure);
      // Steps are counted, rather than time, so that a busy host is not taken for a silent device.
      timer = setInterval(() => {
        silentMs = pace.answers === answers && stop?.reason() ? silentMs + PATIENCE_STEP_MS : 0;
        answers = pace.answers;
        if (silentMs >= PATIENCE_MS + Math.min(2 * pace.queuedMs, PATIENCE_MS)) reject(new Overdue());
      }, PATIENCE_STEP_MS);
    }).finally(() => {
      clearInterval(timer);
      waiting.delete(fail);
    });
  }
}
