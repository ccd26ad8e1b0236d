// Collects dispatches until they are submitted. What each is told lies in one uniform buffer, as shaders/shared/job.wgsl's struct.
import { JOB, type Kernel, MOST_ROUNDS_AT_ONCE, ROUND } from './kernels.js';

/** Members of a struct in shaders/shared. Those left out are 0. */
export type Uniforms = Record<string, number>;

/** For a kernel's bindings, by their names in its source. */
export type Buffers = Record<string, GPUBuffer>;

/** What a kernel is given comes in layers, of which later ones win. Merging them would cost more than the dispatch does. */
export interface Launch {
  kernel: Kernel;
  buffers: Buffers[];
  job: Uniforms[];
  rounds?: Uniforms[];
}

/** No device asks for a coarser alignment of uniforms. */
const JOB_ALIGNMENT = 256;
const MOST_JOB_BYTES = JOB.bytes + MOST_ROUNDS_AT_ONCE * ROUND.bytes;
export const JOBS_BYTES = 2 ** 16;

/** A bind group is found by its kernel and then by each of its buffers, and is forgotten with any of them. */
interface Known {
  next?: WeakMap<object, Known>;
  group?: GPUBindGroup;
}

function follow(known: Known, key: object): Known {
  const next = (known.next ??= new WeakMap());
  return next.get(key) ?? next.set(key, {}).get(key)!;
}

export class Jobs {
  private readonly memory = new Uint8Array(JOBS_BYTES);
  private readonly view = new DataView(this.memory.buffer);
  private bytes = 0;
  private recorded: { launch: Launch; at: number; workgroups: number }[] = [];
  private readonly known: Known = {};

  get isEmpty(): boolean {
    return this.bytes === 0;
  }

  get isFull(): boolean {
    return this.bytes + MOST_JOB_BYTES > JOBS_BYTES;
  }

  add(launch: Launch, firstItem: number, endItem: number, workgroups: number): void {
    const { view, bytes: at } = this;
    const { job, rounds = [] } = launch;
    for (const layer of job) JOB.write(view, at, layer);
    JOB.write(view, at, { firstItem, endItem });
    rounds.forEach((round, i) => ROUND.write(view, at + JOB.bytes + i * ROUND.bytes, round));
    this.bytes += JOB_ALIGNMENT * Math.ceil((JOB.bytes + rounds.length * ROUND.bytes) / JOB_ALIGNMENT);
    this.recorded.push({ launch, at, workgroups });
  }

  private bindGroupOf(device: GPUDevice, { kernel, buffers }: Launch, job: GPUBuffer): GPUBindGroup {
    const { bindings, layout } = kernel;
    const bound = bindings.map(({ name }) =>
      name === 'job' ? job : buffers.findLast((layer) => name in layer)![name],
    );
    const entryOf = (buffer: GPUBuffer, i: number): GPUBindGroupEntry => ({
      binding: bindings[i].layout.binding,
      resource: buffer === job ? { buffer, size: MOST_JOB_BYTES } : { buffer },
    });
    const known = bound.reduce(follow, follow(this.known, kernel));
    return (known.group ??= device.createBindGroup({ layout, entries: bound.map(entryOf) }));
  }

  /** Writes the jobs into `buffer`, which is always the same, and their dispatches into a pass. */
  encode(device: GPUDevice, encoder: GPUCommandEncoder, buffer: GPUBuffer): void {
    device.queue.writeBuffer(buffer, 0, this.memory.buffer, 0, this.bytes);
    const pass = encoder.beginComputePass();
    this.recorded.forEach(({ launch, at, workgroups }, i) => {
      if (launch.kernel !== this.recorded[i - 1]?.launch.kernel) pass.setPipeline(launch.kernel.pipeline);
      pass.setBindGroup(0, this.bindGroupOf(device, launch, buffer), [at]);
      pass.dispatchWorkgroups(workgroups);
    });
    pass.end();
  }

  clear(): void {
    this.memory.fill(0, 0, this.bytes);
    [this.recorded, this.bytes] = [[], 0];
  }
}
