/// <reference lib="es2024.sharedmemory" />
import { takeAddresses } from '#threads';
import type { Arena } from '../../model/arena.js';
import { BackendError } from '../../model/errors.js';

const PAGE_BYTES = 65536;
/** One short of WebAssembly's 4 GiB, which the linker cannot express. */
const MOST_PAGES = 65535;
/** Untouched memory costs nothing, and the operating system gives huge pages only where there is room for them. */
const SPARE_PAGES = 256;

/** Arrays start on a cache line, and a kernel may read one beyond an array's end. */
export const LINE_BYTES = 64;

export type Numbers = Float32Array | Float64Array | Uint32Array | Uint8Array;
export interface NumbersType<T extends Numbers> {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): T;
  BYTES_PER_ELEMENT: number;
}

/** Threads share it, and it never moves, so views and addresses outlive its growth. It can be posted to a worker. */
export type Memory = WebAssembly.Memory | { buffer: SharedArrayBuffer };

/**
 * WebAssembly's memory reserves 10 GiB of addresses, whatever its size. Under a limit on addresses, as on clusters,
 * native kernels therefore get a plain buffer.
 */
function reserveMemory(maximum: number, isPlain: boolean): Memory {
  try {
    if (!isPlain) return new WebAssembly.Memory({ initial: SPARE_PAGES, maximum, shared: true });
    return { buffer: new SharedArrayBuffer(SPARE_PAGES * PAGE_BYTES, { maxByteLength: maximum * PAGE_BYTES }) };
  } catch {
    const cure = isPlain ? '' : ', or set NODE_OPTIONS=--disable-wasm-trap-handler';
    throw new BackendError(`The CPU backend could not reserve its memory. Raise the limit of "ulimit -v"${cure}.`);
  }
}

/** A stack of arrays for the kernels. */
export class Stack implements Arena {
  readonly memory: Memory;
  readonly mostBytes: number;
  /** The first page holds WebAssembly's constants. */
  top = PAGE_BYTES;
  /** While this is set, nothing is freed. */
  keepsAll = false;
  view!: DataView;
  private buffer!: ArrayBufferLike;
  private size!: number;
  private readonly buffers = new WeakSet<ArrayBufferLike>();

  constructor(isForWebAssembly: boolean) {
    const allowed = takeAddresses();
    const pages = Math.max(SPARE_PAGES, Math.min(MOST_PAGES, Math.floor(allowed / PAGE_BYTES)));
    this.mostBytes = pages * PAGE_BYTES;
    this.memory = reserveMemory(pages, allowed < Infinity && !isForWebAssembly);
    this.lookAgain();
  }

  private lookAgain(): void {
    this.buffers.add((this.buffer = this.memory.buffer));
    this.size = this.buffer.byteLength;
    this.view = new DataView(this.buffer, 0, this.size);
  }

  /** Reserves bytes, and returns where they start. */
  reserve(bytes: number): number {
    const start = this.top;
    const top = start + (Math.ceil(bytes / LINE_BYTES) + 1) * LINE_BYTES;
    if (top > this.size) this.grow(top);
    this.top = top;
    return start;
  }

  /** Frees all that was reserved since `top` was the top. */
  free(top: number): void {
    if (!this.keepsAll) this.top = top;
  }

  private grow(bytes: number): void {
    const { memory, mostBytes } = this;
    try {
      const needed = Math.ceil(bytes / PAGE_BYTES);
      const pages = Math.max(needed, Math.min(mostBytes / PAGE_BYTES, needed + SPARE_PAGES));
      if ('grow' in memory) memory.grow(pages - this.size / PAGE_BYTES);
      else memory.buffer.grow(pages * PAGE_BYTES);
    } catch {
      const [wanted, most] = [bytes, mostBytes].map((size) => Number((size / 2 ** 30).toFixed(1)));
      const cure = mostBytes < MOST_PAGES * PAGE_BYTES ? 'Raise the limit of "ulimit -v", give' : 'Give';
      throw new BackendError(
        `One scenario needs over ${wanted} GiB of the CPU backend's memory, which holds ${most} GiB at most. ` +
          `${cure} float32 gains, use fewer tones or users, or choose the reference backend.`,
      );
    }
    this.lookAgain();
  }

  array<T extends Numbers>(type: NumbersType<T>, length: number): T {
    const start = this.reserve(length * type.BYTES_PER_ELEMENT);
    return new type(this.buffer, start, length);
  }

  float32(length: number): Float32Array {
    return this.array(Float32Array, length);
  }

  float64(length: number): Float64Array {
    return this.array(Float64Array, length);
  }

  /** The values themselves if they are an array of this type in this memory, and otherwise a copy that is. */
  adopt<T extends Numbers>(type: NumbersType<T>, values: Numbers | readonly number[]): T {
    if (values instanceof type && this.buffers.has(values.buffer)) return values;
    const copy = this.array(type, values.length);
    copy.set(values);
    return copy;
  }

  /** Frees whatever `work` reserved. */
  scoped<T>(work: () => T): T {
    const { top } = this;
    const result = work();
    this.free(top);
    return result;
  }
}
