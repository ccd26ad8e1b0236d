// Kernel calls that are recorded on one chunk, and that kernels/replay.c then runs on every chunk of a batch. No
// JavaScript runs between them, so a chunk can be small enough to stay in a core's own cache, and needs no worker.
import { addSums } from '#file-array';
import type { ShapedArray } from '../../model/arrays.js';
import type { Deadline } from '../../model/stop.js';
import { fetchArray } from './gains.js';
import type { Machine } from './machine.js';
import type { Numbers } from './memory.js';
import type { Placed } from './records.js';

/** A chunk's array, and the whole batch's. */
export type Transfer<Whole> = [part: Numbers, whole: Whole];

/** Writes a list of records from its end, and returns the first. */
function link<T>(items: readonly T[], write: (item: T, next?: Placed) => Placed): Placed | undefined {
  return items.reduceRight<Placed | undefined>((next, item) => write(item, next), undefined);
}

export class Recording {
  private readonly isStopped: Uint32Array;

  private constructor(
    private readonly machine: Machine,
    private readonly chunkScenarios: number,
    private readonly calls: Placed | undefined,
  ) {
    this.isStopped = machine.stack.array(Uint32Array, 1);
  }

  /**
   * Records the kernel calls of `work`, which do not run. So it may not look at what they write, and whatever it writes
   * by itself is the same for every chunk. Nothing that it allocates is freed.
   */
  static async of(machine: Machine, chunkScenarios: number, work: () => Promise<void>): Promise<Recording> {
    let [past, following]: (Placed | undefined)[] = [];
    const calls = link(await machine.collect(work), ({ kernel, items, job, condition }, next) => {
      if (condition !== following) [past, following] = [next, condition];
      return machine.record('Call', { kernel, items, job, condition, next, past });
    });
    return new Recording(machine, chunkScenarios, calls);
  }

  /** Ends a replay on another thread after its present chunk. That thread cannot ask the deadline. */
  stop(): void {
    Atomics.store(this.isStopped, 0, 1);
  }

  /**
   * Fills the outputs from the inputs, for `scenarios` scenarios. Given `threads`, one of the addon's does so.
   * Returns how many it did, which is fewer if a value may be invalid, a file could not be read, or it was stopped.
   */
  async replay(
    scenarios: number,
    inputs: Transfer<ShapedArray>[],
    outputs: Transfer<Numbers>[],
    deadline: Deadline,
    threads?: number,
  ): Promise<number> {
    const { machine, chunkScenarios, calls, isStopped } = this;
    const { stack, kernels, isSuspect } = machine;
    const { top } = stack;
    const done = stack.array(Uint32Array, 1).fill(0);
    const afterwards: (() => void)[] = [];
    const transfer = (part: Numbers, whole?: Placed, next?: Placed, fd = 0, offset = 0, crc?: Placed): Placed =>
      machine.record('Transfer', { part, whole, bytes: part.byteLength / chunkScenarios, fd, offset, crc, next });

    // The addon reads files by itself. A caller's array is copied, since the caller could free it meanwhile.
    const input = ([part, whole]: Transfer<ShapedArray>, next?: Placed): Placed => {
      if ('data' in whole || !kernels.native) return transfer(part, fetchArray(machine, whole).data, next);
      const { fd, byteOffset: from, checksum } = whole;
      const crc = stack.array(Uint32Array, 1).fill(0);
      const to = from + (scenarios * part.byteLength) / chunkScenarios;
      if (checksum)
        afterwards.push(() => done[0] === scenarios && addSums([{ id: checksum.id, from, to, crc: crc[0] }]));
      return transfer(part, undefined, next, fd, from, crc);
    };
    const output = ([part, whole]: Transfer<Numbers>, next?: Placed): Placed => {
      if (kernels.native) return transfer(part, kernels.native.place(whole), next);
      const staged = stack.array(Uint8Array, whole.byteLength);
      afterwards.push(() => new Uint8Array(whole.buffer, whole.byteOffset).set(staged));
      return transfer(part, staged, next);
    };

    try {
      isSuspect[0] = 0;
      isStopped[0] = Number(deadline.reason() !== undefined);
      const lists = { calls, inputs: link(inputs, input), outputs: link(outputs, output) };
      const job = { scenarios, chunkScenarios, done, isSuspect, isStopped, ...lists };
      if (threads) await machine.runApart('Replay', job, Math.ceil(scenarios / chunkScenarios), threads, outputs);
      while (done[0] < scenarios && !isSuspect[0] && !isStopped[0] && !deadline.reason()) {
        machine.run('Replay', job, 1);
        await deadline.breathe();
      }
      for (const step of afterwards) step();
      return done[0];
    } finally {
      stack.free(top);
    }
  }
}
