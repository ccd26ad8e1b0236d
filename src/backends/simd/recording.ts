// Kernel calls that are recorded on one chunk, and that kernels/replay.c then runs on every chunk of a batch. No
// JavaScript runs between them, so a chunk can be small enough to stay in a core's own cache, and needs no worker.
import { addSums } from '#file-array';
import type { ShapedArray } from '../../problem/arrays.js';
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
  private constructor(
    private readonly machine: Machine,
    private readonly chunkScenarios: number,
    private readonly calls: Placed | undefined,
  ) {}

  /**
   * Records the kernel calls of `work`, which do not run. So it may not look at what they write, and whatever it writes
   * by itself is the same for every chunk. Nothing that it allocates is freed.
   */
  static async of(machine: Machine, chunkScenarios: number, work: () => Promise<void>): Promise<Recording> {
    const calls = link(await machine.collect(work), (call, next) => machine.record('Call', { next, ...call }));
    return new Recording(machine, chunkScenarios, calls);
  }

  /**
   * Fills the outputs from the inputs, for `scenarios` scenarios. If `isApart`, the addon does so on a thread of its own.
   * Returns false, with the outputs unfinished, if a value may be invalid or a file could not be read.
   */
  async replay(
    scenarios: number,
    inputs: Transfer<ShapedArray>[],
    outputs: Transfer<Numbers>[],
    isApart: boolean,
  ): Promise<boolean> {
    const { machine, chunkScenarios, calls } = this;
    const { stack, kernels, isSuspect } = machine;
    const { top } = stack;
    const afterwards: (() => void)[] = [];
    const transfer = (part: Numbers, whole?: Placed, next?: Placed, fd = 0, offset = 0, crc?: Placed): Placed =>
      machine.record('Transfer', { part, whole, bytes: part.byteLength / chunkScenarios, fd, offset, crc, next });

    // The addon reads files by itself. A caller's array is copied, since the caller could free it meanwhile.
    const input = ([part, whole]: Transfer<ShapedArray>, next?: Placed): Placed => {
      if ('data' in whole || !kernels.native) return transfer(part, fetchArray(machine, whole).data, next);
      const { fd, byteOffset: from, checksum } = whole;
      const crc = stack.array(Uint32Array, 1).fill(0);
      const to = from + (scenarios * part.byteLength) / chunkScenarios;
      if (checksum) afterwards.push(() => addSums([{ id: checksum.id, from, to, crc: crc[0] }]));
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
      const job = {
        scenarios,
        chunkScenarios,
        calls,
        isSuspect,
        inputs: link(inputs, input),
        outputs: link(outputs, output),
      };
      const chunks = Math.ceil(scenarios / chunkScenarios);
      if (isApart) await machine.runApart('Replay', job, chunks, outputs);
      else machine.run('Replay', job, chunks);
      if (isSuspect[0]) return false;
      for (const step of afterwards) step();
      return true;
    } finally {
      stack.free(top);
    }
  }
}
