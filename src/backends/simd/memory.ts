import type { Arena } from '../../problem/arena.js';
import { BackendError } from '../../problem/errors.js';

const PAGE_BYTES = 65536;
const MOST_PAGES = 65536;

/** Arrays start on a cache line, and a kernel may read one vector past an array's end. */
const LINE_BYTES = 64;

type Numbers = Float32Array | Float64Array | Uint32Array | Uint8Array;
interface NumbersType<T extends Numbers> {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): T;
  BYTES_PER_ELEMENT: number;
}

/** A stack of arrays in WebAssembly memory. The memory is shared, so views of it outlive its growth. */
export class Stack implements Arena {
  readonly memory = new WebAssembly.Memory({ initial: 1, maximum: MOST_PAGES, shared: true });
  /** The first page holds the module's constants. */
  top = PAGE_BYTES;
  private buffer = this.memory.buffer;
  private readonly buffers = new WeakSet<ArrayBufferLike>();

  /** Reserves bytes, and returns where they start. Setting `top` back frees them. */
  reserve(bytes: number): number {
    const start = this.top;
    const top = start + Math.ceil((bytes + 16) / LINE_BYTES) * LINE_BYTES;
    if (top > this.buffer.byteLength) this.grow(top);
    this.top = top;
    return start;
  }

  private grow(bytes: number): void {
    try {
      const pages = Math.max(
        Math.ceil(bytes / PAGE_BYTES),
        Math.min(MOST_PAGES, Math.ceil((1.25 * bytes) / PAGE_BYTES)),
      );
      this.memory.grow(pages - this.buffer.byteLength / PAGE_BYTES);
    } catch {
      throw new BackendError(
        `One scenario needs over ${(bytes / 2 ** 30).toFixed(1)} GiB of WebAssembly memory, which holds 4 GiB at most. ` +
          'Give float32 gains, use fewer tones or users, or choose the reference backend.',
      );
    }
    this.buffer = this.memory.buffer;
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

  holds(values: Numbers): boolean {
    return this.buffers.has(values.buffer);
  }

  /** The array itself if it is of this type and in this memory, and otherwise a copy that is. */
  adopt<T extends Numbers>(type: NumbersType<T>, values: Numbers): T {
    if (this.holds(values) && values instanceof type) return values;
    const copy = this.array(type, values.length);
    copy.set(values);
    return copy;
  }
}
