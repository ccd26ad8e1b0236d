/** GPUBufferUsage.MAP_WRITE and COPY_SRC, which Node does not have as globals. */
const USAGE = 0x2 | 0x4;

/**
 * The mapped buffers through which large uploads pass. They are used again once the device has copied from them, whereas
 * `writeBuffer` makes Dawn allocate for nearly every piece, and takes no view of shared memory.
 */
export class Staging {
  private readonly ready: GPUBuffer[] = [];
  private readonly sizes = new Map<GPUBuffer, number>();
  /** For a buffer to come back. */
  private readonly waiting: (() => void)[] = [];
  private bytes = 0;

  constructor(
    private readonly create: (descriptor: GPUBufferDescriptor) => GPUBuffer,
    private readonly mostBytes: number,
  ) {}

  /** A mapped buffer of at least `size` bytes, or what to wait for before asking again. */
  take(size: number): GPUBuffer | Promise<unknown> {
    const fit = this.ready.findIndex(
      (buffer) => size <= this.sizes.get(buffer)! && this.sizes.get(buffer)! <= 2 * size,
    );
    if (fit >= 0) return this.ready.splice(fit, 1)[0];
    const isOver = (): boolean => this.bytes + size > this.mostBytes;
    if (isOver() && this.ready.length < this.sizes.size) return new Promise<void>((wake) => this.waiting.push(wake));
    while (isOver() && this.ready.length > 0) this.destroy(this.ready.shift()!);
    const buffer = this.create({ usage: USAGE, size, mappedAtCreation: true });
    this.sizes.set(buffer, size);
    this.bytes += size;
    return buffer;
  }

  /** Takes a buffer back once it is `mapped` again. One that never is has a failed device, which others report. */
  give(buffer: GPUBuffer, mapped: Promise<unknown>): void {
    void mapped
      .then(
        () => this.sizes.has(buffer) && this.ready.push(buffer),
        () => this.destroy(buffer),
      )
      .then(() => this.waiting.splice(0).forEach((wake) => wake()));
  }

  private destroy(buffer: GPUBuffer): void {
    this.bytes -= this.sizes.get(buffer) ?? 0;
    if (this.sizes.delete(buffer)) buffer.destroy();
  }

  destroyAll(): void {
    for (const buffer of this.sizes.keys()) this.destroy(buffer);
    this.ready.length = 0;
  }
}
