import type { Gpu, Kernel } from './gpu.js';
import { JOB } from './kernels.js';

export type Resources = Record<string, GPUBuffer>;

/** Members of the struct in shaders/shared/job.wgsl. */
export type Job = Record<string, number>;

export interface Items {
  first?: number;
  end: number;
  /** The work in one item, in gains passed over. */
  gains: number;
}

/** No device asks for a coarser alignment of uniforms. */
const JOB_STRIDE = 256;
const JOBS_IN_SUBMIT = 256;

/**
 * Records work for the queue, and submits it in pieces that keep within the device's limits and its watchdog's
 * patience. Call `finish` before waiting for anything.
 */
export class Commands {
  private encoder?: GPUCommandEncoder;
  private pass?: GPUComputePassEncoder;
  private readonly jobs = new DataView(new ArrayBuffer(JOBS_IN_SUBMIT * JOB_STRIDE));
  private readonly jobBuffer: GPUBuffer;
  private readonly borrowed: GPUBuffer[] = [];
  private readonly downloads: (() => Promise<void>)[] = [];
  private jobCount = 0;
  private gains = 0;

  constructor(private readonly gpu: Gpu) {
    this.jobBuffer = this.borrow(gpu.pool.take('uniform', this.jobs.byteLength));
  }

  /** Returns a buffer to the pool when these commands are finished. */
  borrow(buffer: GPUBuffer): GPUBuffer {
    this.borrowed.push(buffer);
    return buffer;
  }

  /** Binds resources to a kernel by their names in its source, and returns a function that dispatches it. */
  bind(kernel: Kernel, resources: Resources): (job: Job, items: Items) => void {
    const entries = kernel.bindings.map(({ name, layout }) => ({
      binding: layout.binding,
      resource: name === 'job' ? { buffer: this.jobBuffer, size: JOB_STRIDE } : { buffer: resources[name] },
    }));
    const group = this.gpu.device.createBindGroup({ layout: kernel.layout, entries });
    const { submitGains } = this.gpu.tuning;
    const { itemsPerWorkgroup } = kernel;
    const mostWorkgroups = this.gpu.device.limits.maxComputeWorkgroupsPerDimension;

    return (job, { first = 0, end, gains }) => {
      const most = itemsPerWorkgroup * Math.min(mostWorkgroups, Math.ceil(submitGains / gains / itemsPerWorkgroup));
      for (let firstItem = first; firstItem < end; firstItem += most) {
        const items = Math.min(most, end - firstItem);
        if (this.jobCount === JOBS_IN_SUBMIT || this.gains + items * gains > submitGains) this.submit();
        this.gains += items * gains;
        const offset = JOB_STRIDE * this.jobCount++;
        JOB.write(this.jobs, offset, job);
        JOB.write(this.jobs, offset, { firstItem, endItem: firstItem + items });
        this.pass ??= this.copies().beginComputePass();
        this.pass.setPipeline(kernel.pipeline);
        this.pass.setBindGroup(0, group, [offset]);
        this.pass.dispatchWorkgroups(Math.ceil(items / itemsPerWorkgroup));
      }
    };
  }

  /** The encoder, outside any pass. */
  copies(): GPUCommandEncoder {
    this.pass?.end();
    this.pass = undefined;
    return (this.encoder ??= this.gpu.device.createCommandEncoder());
  }

  /** Shows `use` the start of a buffer as it is at this point, before `finish` resolves. */
  download(buffer: GPUBuffer, bytes: number, use: (data: ArrayBuffer) => void): void {
    const readback = this.gpu.pool.take('readback', bytes);
    this.copies().copyBufferToBuffer(buffer, 0, readback, 0, bytes);
    this.downloads.push(() => this.gpu.map(readback, bytes, use));
  }

  private submit(): void {
    if (!this.encoder) return;
    const { queue } = this.gpu.device;
    if (this.jobCount > 0) queue.writeBuffer(this.jobBuffer, 0, this.jobs.buffer, 0, JOB_STRIDE * this.jobCount);
    queue.submit([this.copies().finish()]);
    this.encoder = undefined;
    this.jobCount = 0;
    this.gains = 0;
  }

  /** Submits what is left at once, and waits for the downloads, if there are any. */
  async finish(): Promise<void> {
    this.submit();
    for (const buffer of this.borrowed) this.gpu.pool.give(buffer);
    await Promise.all(this.downloads.map((download) => download()));
  }
}
