// The boxes that are still open, in a fixed number of slots. Slot 0 is never open, and takes what no other has room for.
import type { Stack } from '../../backends/simd/memory.js';

/** What is kept of an open box besides its intervals: its bound, and the interval at which to split it. */
export const [BOUND, PLACE, BELOW, ABOVE, NOTES] = [0, 1, 2, 3, 4];

export class Frontier {
  /** [slots, NOTES] */
  readonly notes: Float64Array;
  /** The size of the heap, which has the highest bound first. */
  size = 0;
  private readonly heap: Uint32Array;
  private readonly bounds: Float64Array;
  private readonly free: Uint32Array;
  private freed = 0;
  private used = 1;

  /** Only the memory that it touches is taken from the system. */
  constructor(
    readonly slots: number,
    stack: Stack,
  ) {
    [this.notes, this.bounds] = [stack.float64(NOTES * slots), stack.float64(slots)];
    [this.heap, this.free] = [stack.array(Uint32Array, slots), stack.array(Uint32Array, slots)];
  }

  /** Returns 0 if none is left. */
  takeSlot(): number {
    if (this.freed > 0) return this.free[--this.freed];
    return this.used < this.slots ? this.used++ : 0;
  }

  freeSlot(slot: number): void {
    if (slot > 0) this.free[this.freed++] = slot;
  }

  highest(): number {
    return this.size > 0 ? this.bounds[0] : -Infinity;
  }

  push(slot: number): void {
    const { heap, bounds } = this;
    const bound = this.notes[NOTES * slot + BOUND];
    let at = this.size++;
    for (let parent = (at - 1) >> 1; at > 0 && bounds[parent] < bound; at = parent, parent = (at - 1) >> 1) {
      heap[at] = heap[parent];
      bounds[at] = bounds[parent];
    }
    heap[at] = slot;
    bounds[at] = bound;
  }

  pop(): number {
    const { heap, bounds } = this;
    const top = heap[0];
    const size = --this.size;
    const last = bounds[size];
    let at = 0;
    for (let child = 1; child < size; at = child, child = 2 * at + 1) {
      if (child + 1 < size && bounds[child + 1] > bounds[child]) child++;
      if (bounds[child] <= last) break;
      heap[at] = heap[child];
      bounds[at] = bounds[child];
    }
    heap[at] = heap[size];
    bounds[at] = last;
    return top;
  }

  /** Keeps every `parts`-th box of the heap, from the one at `part` on. */
  keepPart(part: number, parts: number): void {
    const { size, heap } = this;
    this.size = 0;
    for (let i = 0; i < size; i++) {
      if (i % parts === part) this.push(heap[i]);
      else this.freeSlot(heap[i]);
    }
  }
}
