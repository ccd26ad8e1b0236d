// Collects dispatches and small writes until they are submitted. All their data goes to the device in one uniform buffer.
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
export const JOBS_BYTES = 2 ** 18;

type Command = { at: number } & (
  { launch: Launch; workgroups: number } | { target: GPUBuffer; offset: number; bytes: number }
);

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
  private recorded: Command[] = [];
  private readonly known: Known = {};

  get isEmpty(): boolean {
    return this.bytes === 0;
  }

  /** By default, for any dispatch. */
  hasRoom(bytes = MOST_JOB_BYTES): boolean {
    return this.bytes + bytes <= JOBS_BYTES;
  }

  private record(command: Command, bytes: number): void {
    this.recorded.push(command);
    this.bytes += JOB_ALIGNMENT * Math.ceil(bytes / JOB_ALIGNMENT);
  }

  dispatch(launch: Launch, firstItem: number, endItem: number, workgroups: number): void {
    const { view, bytes: at } = this;
    const { job, rounds = [] } = launch;
    for (const layer of job) JOB.write(view, at, layer);
    JOB.write(view, at, { firstItem, endItem });
    rounds.forEach((round, i) => ROUND.write(view, at + JOB.bytes + i * ROUND.bytes, round));
    this.record({ at, launch, workgroups }, JOB.bytes + rounds.length * ROUND.bytes);
  }

  write(target: GPUBuffer, offset: number, data: Uint8Array): void {
    this.memory.set(data, this.bytes);
    this.record({ at: this.bytes, target, offset, bytes: data.length }, data.length);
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

  /** `buffer` is always the same. */
  encode(device: GPUDevice, encoder: GPUCommandEncoder, buffer: GPUBuffer): void {
    device.queue.writeBuffer(buffer, 0, this.memory.buffer, 0, this.bytes);
    let pass: GPUComputePassEncoder | undefined;
    let kernel: Kernel | undefined;
    for (const command of this.recorded) {
      if ('target' in command) {
        pass = kernel = void pass?.end();
        encoder.copyBufferToBuffer(buffer, command.at, command.target, command.offset, command.bytes);
        continue;
      }
      pass ??= encoder.beginComputePass();
      if (kernel !== command.launch.kernel) pass.setPipeline((kernel = command.launch.kernel).pipeline);
      pass.setBindGroup(0, this.bindGroupOf(device, command.launch, buffer), [command.at]);
      pass.dispatchWorkgroups(command.workgroups);
    }
    pass?.end();
  }

  clear(): void {
    this.memory.fill(0, 0, this.bytes);
    [this.recorded, this.bytes] = [[], 0];
  }
}
