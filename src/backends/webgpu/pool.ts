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

const LEAST_BYTES = 256;
const MOST_SPARE_BUFFERS = 64;

/** Keeps buffers for reuse, because a solve opens and reads many short ascents. Their contents are undefined. */
export class BufferPool {
  private spare: GPUBuffer[] = [];
  private readonly taken = new Set<GPUBuffer>();
  private reuses = true;

  constructor(
    private readonly device: GPUDevice,
    private readonly mostSpareBytes: number,
  ) {}

  take(kind: keyof typeof USAGES, bytes: number): GPUBuffer {
    const usage = USAGES[kind];
    const size = Math.max(bytes, LEAST_BYTES);
    const fit = this.spare.findIndex((spare) => spare.usage === usage && spare.size >= size && spare.size <= 2 * size);
    const buffer = fit < 0 ? this.device.createBuffer({ usage, size }) : this.spare.splice(fit, 1)[0];
    this.taken.add(buffer);
    return buffer;
  }

  /** Every command that uses the buffer must have been submitted. */
  give(buffer: GPUBuffer): void {
    if (!this.taken.delete(buffer)) return;
    if (!this.reuses || buffer.size > this.mostSpareBytes) return buffer.destroy();
    this.spare.push(buffer);
    let bytes = this.spare.reduce((sum, { size }) => sum + size, 0);
    while (bytes > this.mostSpareBytes || this.spare.length > MOST_SPARE_BUFFERS) {
      const oldest = this.spare.shift()!;
      bytes -= oldest.size;
      oldest.destroy();
    }
  }

  /** A buffer that failed to be allocated looks like any other, so after a failure none is used twice. */
  stopReusing(): void {
    this.reuses = false;
    for (const buffer of this.spare.splice(0)) buffer.destroy();
  }

  dispose(): void {
    this.stopReusing();
    for (const buffer of this.taken) this.give(buffer);
  }
}
