/** GPUBufferUsage, which Node does not have as a global. */
const MAP_READ = 0x1;
const COPY_SRC = 0x4;
const COPY_DST = 0x8;
const UNIFORM = 0x40;
const STORAGE = 0x80;

const USAGES = {
  storage: STORAGE | COPY_SRC | COPY_DST,
  uniform: UNIFORM | COPY_SRC | COPY_DST,
  readback: MAP_READ | COPY_DST,
};

type BufferKind = keyof typeof USAGES;

const LEAST_BYTES = 256;
const MOST_SPARES_OF_LANE = 64;

/**
 * The buffers of one chunk after another. The same requests get the same buffers each time, and so the same bind groups,
 * of which each would cost the host more than several dispatches do.
 */
export interface Lane {
  /** Its contents are undefined. */
  take(bytes: number, kind?: BufferKind): GPUBuffer;
  /** Commands run in order, so those that use a buffer need not have run, or even have been submitted. */
  give(...buffers: GPUBuffer[]): void;
  /** Gives back all that it holds, and leaves the lane to the next chunk. */
  close(): void;
}

interface Entry {
  buffer: GPUBuffer;
  kind: BufferKind;
  size: number;
}

/** Keeps buffers for reuse, because every chunk asks for the same ones. */
export class BufferPool {
  /** Of all buffers. */
  bytes = 0;
  private readonly lanes: { entries: Map<GPUBuffer, Entry>; isOpen: boolean }[] = [];
  /** Oldest first. */
  private readonly spares = new Set<Entry>();

  constructor(
    private readonly create: (descriptor: GPUBufferDescriptor) => GPUBuffer,
    /** Spare buffers are kept as far as all together hold no more. */
    private readonly mostBytes: number,
  ) {}

  openLane(): Lane {
    const { lanes, spares } = this;
    if (lanes.every(({ isOpen }) => isOpen)) lanes.push({ entries: new Map(), isOpen: false });
    const lane = lanes.find(({ isOpen }) => !isOpen)!;
    const { entries } = lane;
    const taken = new Set<GPUBuffer>();
    lane.isOpen = true;

    const take = (bytes: number, kind: BufferKind = 'storage'): GPUBuffer => {
      const size = Math.max(bytes, LEAST_BYTES);
      let fit: Entry | undefined;
      for (const entry of entries.values()) {
        const isCloser = entry.size >= size && entry.size < (fit?.size ?? 2 * size);
        if (isCloser && entry.kind === kind && spares.has(entry)) fit = entry;
      }
      if (!fit) {
        fit = { buffer: this.create({ usage: USAGES[kind], size }), kind, size };
        entries.set(fit.buffer, fit);
        this.bytes += size;
      }
      spares.delete(fit);
      taken.add(fit.buffer);
      return fit.buffer;
    };
    const give = (...buffers: GPUBuffer[]): void => {
      for (const buffer of buffers) if (taken.delete(buffer) && entries.has(buffer)) spares.add(entries.get(buffer)!);
    };
    const close = (): void => {
      give(...taken);
      lane.isOpen = false;
    };
    return { take, give, close };
  }

  private destroy(entry: Entry): void {
    for (const { entries } of this.lanes) entries.delete(entry.buffer);
    this.spares.delete(entry);
    this.bytes -= entry.size;
    entry.buffer.destroy();
  }

  /** Destroys the oldest spare buffers. Every command must have been submitted. */
  trim(): void {
    for (const entry of this.spares) {
      if (this.bytes <= this.mostBytes && this.spares.size <= MOST_SPARES_OF_LANE * this.lanes.length) return;
      this.destroy(entry);
    }
  }

  destroyAll(): void {
    for (const { entries } of this.lanes) for (const entry of entries.values()) this.destroy(entry);
  }
}
