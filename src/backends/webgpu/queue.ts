import { BackendError, messageOf } from '../../model/errors.js';
import type { Stop } from '../../model/stop.js';
import { OutOfMemory, Overdue } from '../device.js';
import { Jobs, JOBS_BYTES, type Launch } from './jobs.js';
import { compile, type Kernel, type KernelSource } from './kernels.js';
import { afterCopies, copyMapped } from './mapped.js';
import { Pace } from './pace.js';
import { BufferPool, type Lane } from './pool.js';
import { Staging } from './staging.js';
import { type Tuning, WORKGROUP } from './tuning.js';

export interface Items {
  count: number;
  /** Of all the items, in gains passed over. */
  work: number;
  /** The invocations for each. Default 1. */
  team?: number;
  /** If the device decides which items have work: the most that their share is. That work is unsure until a download confirms it. */
  liveShare?: number;
}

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
const kernelsOf = new WeakMap<GPUDevice, Map<string, Kernel>>();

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
  private readonly lane: Lane;
  private readonly jobs = new Jobs();
  private jobBuffer?: GPUBuffer;
  private unsubmittedWork = 0;
  /** What has been queued since the last download, and when the first of it was submitted. */
  private unanswered: { work: number; unsure: number; since?: number } = { work: 0, unsure: 0 };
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
    this.lane = this.pool.openLane();
    this.staging = new Staging(create, Math.min(MOST_STAGED_BYTES, tuning.chunkBytes));
    this.pace = new Pace(tuning.gainsPerMs);
    this.dispatchWork = DISPATCH_MS * tuning.gainsPerMs;
    if (!kernelsOf.has(device)) kernelsOf.set(device, new Map());
    // A caller's device outlives this object, and should not keep it alive.
    const self = new WeakRef(this);
    void device.lost.then(({ message }) => self.deref()?.end(`the device was lost (${firstLine(message)})`));
  }

  /** The most work in one submit. */
  get submitWork(): number {
    return Math.max(SUBMIT_MS * this.tuning.gainsPerMs, PACED_SUBMIT_MS / this.pace.msFor(1));
  }

  /** The time of the work that no download has yet been queued behind, and that `pace` thus does not know of. */
  get unreportedMs(): number {
    return this.pace.msFor(this.unanswered.work);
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
    for (const buffers of [this.pool, this.staging]) afterCopies(this.device, () => buffers.destroyAll());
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

  /** Undefined until `compile` has resolved. */
  compiled({ label }: KernelSource): Kernel | undefined {
    return kernelsOf.get(this.device)!.get(label);
  }

  compile(source: KernelSource): Promise<Kernel> {
    const { device, compiling } = this;
    const build = async (): Promise<Kernel> => {
      const kernel = this.compiled(source) ?? (await this.guarded(() => compile(device, source)));
      kernelsOf.get(device)!.set(source.label, kernel);
      return kernel;
    };
    if (!compiling.has(source.label)) compiling.set(source.label, build());
    return compiling.get(source.label)!;
  }

  /** The data may be reused at once. */
  write(buffer: GPUBuffer, { buffer: memory, byteOffset, byteLength }: ArrayBufferView, offset = 0): GPUBuffer {
    if (this.failure) return buffer;
    const bytes = new Uint8Array(memory, byteOffset, byteLength);
    if (!this.jobs.hasRoom(byteLength)) this.submit();
    if (this.jobs.hasRoom(byteLength)) this.jobs.write(buffer, offset, bytes);
    else {
      // Dawn crashes on a view of shared memory.
      const data = memory instanceof ArrayBuffer ? bytes : bytes.slice();
      this.guarded(() => this.device.queue.writeBuffer(buffer, offset, data.buffer, data.byteOffset, byteLength));
    }
    return buffer;
  }

  /** Like `write`, for large pieces, which must stay as they are until it resolves. `threads` copy each once on the host. */
  async stage(buffer: GPUBuffer, pieces: ArrayBufferView[], threads: number, stop: Stop): Promise<void> {
    const bytes = bytesOf(pieces);
    this.check();
    const staged = this.staging.take(bytes);
    if (staged instanceof Promise) return this.wait(staged, stop).then(() => this.stage(buffer, pieces, threads, stop));
    const room = this.guarded(() => new Uint8Array(staged.getMappedRange(0, bytes)));
    await copyMapped(this.device, pieces, room, threads);
    this.check();
    this.guarded(() => {
      staged.unmap();
      this.submit((encoder) => encoder.copyBufferToBuffer(staged, 0, buffer, 0, bytes));
      this.staging.give(staged, staged.mapAsync(MAP_MODE_WRITE));
    });
  }

  /** Items that are too many or too much work for one dispatch get several. */
  dispatch(launch: Launch, { count, work, team = 1, liveShare }: Items): void {
    const { submitWork, jobs } = this;
    const perWorkgroup = WORKGROUP / team;
    const most =
      perWorkgroup * Math.min(this.tuning.mostWorkgroups, Math.ceil((submitWork * count) / work / perWorkgroup));
    for (let first = 0; first < count; first += most) {
      const items = Math.min(most, count - first);
      const share = this.dispatchWork + (work * items) / count;
      if (!jobs.hasRoom() || this.unsubmittedWork + share > submitWork) this.submit();
      jobs.dispatch(launch, first, first + items, Math.ceil(items / perWorkgroup));
      this.unsubmittedWork += share;
      this.unanswered.work += this.dispatchWork;
    }
    this.unanswered.work += (liveShare ?? 1) * work;
    this.unanswered.unsure += (liveShare ?? 0) * work;
  }

  /** Submits what has been dispatched, and then what `after` encodes. */
  private submit(after?: (encoder: GPUCommandEncoder) => void): void {
    const { device, jobs } = this;
    if (!this.failure && (!jobs.isEmpty || after)) {
      this.unanswered.since ??= performance.now();
      const jobBuffer = (this.jobBuffer ??= this.lane.take(JOBS_BYTES, 'uniform'));
      this.guarded(() => {
        const encoder = device.createCommandEncoder();
        if (!jobs.isEmpty) jobs.encode(device, encoder, jobBuffer);
        after?.(encoder);
        device.queue.submit([encoder.finish()]);
      });
    }
    jobs.clear();
    this.unsubmittedWork = 0;
  }

  /**
   * Submits everything, and shows `use` the start of a buffer as it then is. `confirmed` tells from the result how much of
   * the unsure work since the last download the device has done. Wait for the result through `wait`.
   */
  download<T>(
    buffer: GPUBuffer,
    bytes: number,
    use: (data: ArrayBuffer) => T | Promise<T>,
    confirmed?: (result: T) => number,
  ): Promise<T> {
    const readback = this.lane.take(bytes, 'readback');
    this.submit((encoder) => encoder.copyBufferToBuffer(buffer, 0, readback, 0, bytes));
    const { work, unsure, since = 0 } = this.unanswered;
    this.unanswered = { work: 0, unsure: 0 };
    const answered = this.pace.expect(work, since);
    const map = async (): Promise<T> => {
      this.check();
      this.pool.trim();
      await Promise.all([this.guarded(() => readback.mapAsync(MAP_MODE_READ, 0, bytes)), this.checked]);
      this.check();
      const result = await use(readback.getMappedRange(0, bytes));
      readback.unmap();
      this.lane.give(readback);
      answered(unsure - (confirmed?.(result) ?? 0));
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
    const any = this.lane.take(4);
    this.lane.give(any);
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
