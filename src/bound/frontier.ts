// The boxes that are still open, best first, in bounded memory.

/** Beyond this, new boxes are searched depth first, which adds only as many as the tree is deep. */
const MOST_BYTES = 2 ** 26;
const FIRST_SLOTS = 64;

export class Frontier {
  /** A record of `width` numbers in each slot. The array is replaced when it grows. */
  records: Float64Array;
  private bounds = new Float64Array(FIRST_SLOTS);
  /** Slots: a binary heap with the highest bound first, those that did not fit in it, and those to be used again. */
  private readonly heap: number[] = [];
  private readonly stack: number[] = [];
  private readonly free: number[] = [];
  private used = 0;

  constructor(
    readonly width: number,
    private readonly mostSlots = MOST_BYTES / (8 * width),
  ) {
    this.records = new Float64Array(FIRST_SLOTS * width);
  }

  clear(): void {
    this.heap.length = this.stack.length = this.free.length = this.used = 0;
  }

  get isEmpty(): boolean {
    return this.heap.length + this.stack.length === 0;
  }

  /** The highest bound of all. */
  highest(): number {
    let highest = this.heap.length > 0 ? this.bounds[this.heap[0]] : -Infinity;
    for (const slot of this.stack) highest = Math.max(highest, this.bounds[slot]);
    return highest;
  }

  boundOf(slot: number): number {
    return this.bounds[slot];
  }

  /** Returns the slot whose record the caller is to fill. */
  push(bound: number): number {
    const slot = this.free.pop() ?? this.used++;
    if (slot === this.bounds.length) this.grow();
    const { heap, bounds } = this;
    bounds[slot] = bound;
    if (heap.length >= this.mostSlots || this.stack.length > 0) {
      this.stack.push(slot);
      return slot;
    }
    let at = heap.length;
    for (; at > 0 && bounds[heap[(at - 1) >> 1]] < bound; at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1];
    heap[at] = slot;
    return slot;
  }

  /** Takes out the next box. Its slot is the caller's until `release`. */
  pop(): number {
    const { heap, bounds } = this;
    if (this.stack.length > 0) return this.stack.pop()!;
    const top = heap[0];
    const last = heap.pop()!;
    let at = 0;
    for (let child = 1; child < heap.length; at = child, child = 2 * at + 1) {
      if (child + 1 < heap.length && bounds[heap[child + 1]] > bounds[heap[child]]) child++;
      if (bounds[heap[child]] <= bounds[last]) break;
      heap[at] = heap[child];
    }
    if (heap.length > 0) heap[at] = last;
    return top;
  }

  release(slot: number): void {
    this.free.push(slot);
  }

  private grow(): void {
    const { records, bounds } = this;
    const slots = Math.ceil(Math.min(2 * bounds.length, 1.1 * Math.max(this.mostSlots, bounds.length)));
    (this.bounds = new Float64Array(slots)).set(bounds);
    (this.records = new Float64Array(slots * this.width)).set(records);
  }
}
