import type { Arena } from '../../model/arena.js';
import { BackendError } from '../../model/errors.js';

const PAGE_BYTES = 65536;
/** One short of WebAssembly's 4 GiB, which the linker cannot express. */
const MOST_PAGES = 65535;
export const MOST_BYTES = MOST_PAGES * PAGE_BYTES;
/** Untouched memory costs nothing, and the operating system gives huge pages only where there is room for them. */
const SPARE_PAGES = 256;

/** Arrays start on a cache line, and a kernel may read one beyond an array's end. */
export const LINE_BYTES = 64;

export type Numbers = Float32Array | Float64Array | Uint32Array | Uint8Array;
interface NumbersType<T extends Numbers> {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): T;
  BYTES_PER_ELEMENT: number;
}

/** A stack of arrays for the kernels. Shared WebAssembly memory never moves, so views and addresses outlive its growth. */
export class Stack implements Arena {
  readonly memory = new WebAssembly.Memory({ initial: SPARE_PAGES, maximum: MOST_PAGES, shared: true });
  /** The first page holds WebAssembly's constants. */
  top = PAGE_BYTES;
  /** While this is set, nothing is freed. */
  keepsAll = false;
  view = new DataView(this.memory.buffer);
  private buffer = this.view.buffer;
  private readonly buffers = new WeakSet<ArrayBufferLike>([this.buffer]);

  /** Reserves bytes, and returns where they start. */
  reserve(bytes: number): number {
    const start = this.top;
    const top = start + (Math.ceil(bytes / LINE_BYTES) + 1) * LINE_BYTES;
    if (top > this.buffer.byteLength) this.grow(top);
    this.top = top;
    return start;
  }

  /** Frees all that was reserved since `top` was the top. */
  free(top: number): void {
    if (!this.keepsAll) this.top = top;
  }

  private grow(bytes: number): void {
    try {
      const needed = Math.ceil(bytes / PAGE_BYTES);
      const pages = Math.max(needed, Math.min(MOST_PAGES, needed + SPARE_PAGES));
      this.memory.grow(pages - this.buffer.byteLength / PAGE_BYTES);
    } catch {
      throw new BackendError(
        `One scenario needs over ${(bytes / 2 ** 30).toFixed(1)} GiB of the CPU backend's memory, which holds 4 GiB at most. ` +
          'Give float32 gains, use fewer tones or users, or choose the reference backend.',
      );
    }
    this.view = new DataView((this.buffer = this.memory.buffer));
    this.buffers.add(this.buffer);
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
