/** GPUBufferUsage, which Node does not have as a global. */
const MAP_READ = 0x1;
const COPY_SRC = 0x4;
const COPY_DST = 0x8;
const UNIFORM = 0x40;
const STORAGE = 0x80;

const USAGES = {
  storage: STORAGE | COPY_SRC | COPY_DST,
  uniform: UNIFORM | COPY_DST,
  readback: MAP_READ | COPY_DST,
};

export type BufferKind = keyof typeof USAGES;

const LEAST_BYTES = 256;
const MOST_SPARE_BUFFERS = 256;

interface Entry {
  buffer: GPUBuffer;
  kind: BufferKind;
  size: number;
}

/** Keeps buffers for reuse, because every chunk asks for the same ones. Their contents are undefined. */
export class BufferPool {
  private readonly spare: Entry[] = [];
  private readonly taken = new Map<GPUBuffer, Entry>();

  constructor(
    private readonly create: (descriptor: GPUBufferDescriptor) => GPUBuffer,
    /** Spare buffers are kept as far as all together hold no more. */
    private readonly mostBytes: number,
  ) {}

  get bytes(): number {
    return [...this.spare, ...this.taken.values()].reduce((sum, { size }) => sum + size, 0);
  }

  take(kind: BufferKind, bytes: number): GPUBuffer {
    const size = Math.max(bytes, LEAST_BYTES);
    const fit = this.spare.findIndex((spare) => spare.kind === kind && spare.size >= size && spare.size <= 1.25 * size);
    const entry = fit < 0 ? { buffer: this.create({ usage: USAGES[kind], size }), kind, size } : this.spare[fit];
    if (fit >= 0) this.spare.splice(fit, 1);
    this.taken.set(entry.buffer, entry);
    return entry.buffer;
  }

  /** Commands run in order, so those that use a buffer need not have run, or even have been submitted. */
  give(...buffers: GPUBuffer[]): void {
    for (const buffer of buffers) {
      const entry = this.taken.get(buffer);
      if (entry) this.spare.push(entry);
      this.taken.delete(buffer);
    }
  }

  /** Destroys the oldest spare buffers. Every command must have been submitted. */
  trim(): void {
    let { bytes } = this;
    while ((bytes > this.mostBytes && this.spare.length > 0) || this.spare.length > MOST_SPARE_BUFFERS) {
      const { buffer, size } = this.spare.shift()!;
      bytes -= size;
      buffer.destroy();
    }
  }

  destroyAll(): void {
    for (const { buffer } of [...this.spare.splice(0), ...this.taken.values()]) buffer.destroy();
    this.taken.clear();
  }
}
