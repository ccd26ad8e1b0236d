import described from '../../../build/kernels.json';
import { readFileArray } from '#file-array';
import type { FileArray, FloatArray, Shape } from '../../problem/types.js';
import { chosenWidth, type Kernels, openKernels, type Width } from './kernels.js';
import { LINE_BYTES, Stack } from './memory.js';
import { type Invitation, READ, Team } from './team.js';

/** Anything in the machine's memory. */
export interface Placed {
  byteOffset: number;
}

type Records = typeof described.records;
/** The fields of a RECORD in kernels/, in camel case. An undefined pointer is null. */
export type Fields<R extends keyof Records> = Record<keyof Records[R], number | Placed | undefined>;

/** Work is counted in gains touched. A piece of fewer is not worth another thread's attention. */
const LEAST_PIECE_GAINS = 65_536;
const PIECES_PER_THREAD = 4;

/** For WebAssembly's C stack. */
const STACK_BYTES = 16_384;

/** The kernels with their memory, and perhaps a team of threads to help with them. */
export class Machine {
  private team?: Team;
  /** This thread and its helpers. */
  threads = 1;
  private scratchBytes = 0;

  private constructor(
    readonly stack: Stack,
    readonly kernels: Kernels,
  ) {}

  static async create(width: Width = chosenWidth()): Promise<Machine> {
    const stack = new Stack();
    return new Machine(stack, await openKernels(stack.memory, width));
  }

  /** Sizes each thread's scratch memory: a tile of kernels/normalise.c for each user, or four vectors for each block. */
  expect({ tones, users }: Shape): void {
    this.scratchBytes = STACK_BYTES + LINE_BYTES * (9 * users + Math.ceil(tones / 4) + 128);
  }

  /**
   * Writes a C struct, with each field aligned to its size. The fields should not begin with a spread: Node 20 then takes
   * microseconds for each that follows.
   */
  record<R extends keyof Records>(name: R, fields: Fields<R>): Placed {
    const { base, pointerBytes } = this.kernels;
    const kinds: Record<string, string> = described.records[name];
    const byteOffset = this.stack.reserve(2 * LINE_BYTES);
    const { view } = this.stack;
    let at = byteOffset;
    for (const field in kinds) {
      const value = (fields as Record<string, number | Placed | undefined>)[field];
      const bytes = kinds[field] === 'pointer' ? pointerBytes : kinds[field] === 'double' ? 8 : 4;
      at += at % bytes;
      if (kinds[field] === 'double') {
        view.setFloat64(at, value as number, true);
      } else {
        const whole = typeof value === 'object' ? base + value.byteOffset : (value ?? 0);
        view.setUint32(at, whole, true);
        if (bytes === 8) view.setUint32(at + 4, whole / 2 ** 32, true);
      }
      at += bytes;
    }
    return { byteOffset };
  }

  /** How many pieces a team would share this much work in. */
  piecesOf(items: number, gains: number): number {
    return this.team ? Math.min(items, this.threads * PIECES_PER_THREAD, Math.floor(gains / LEAST_PIECE_GAINS)) : 1;
  }

  /** Runs a kernel on `items` items, which together touch about `gains` gains. */
  run<K extends keyof typeof described.kernels>(name: K, fields: Fields<K>, items: number, gains = 0): void {
    const { stack, scratchBytes } = this;
    const { top } = stack;
    const kernel = described.kernels[name];
    const job = this.record(name, fields).byteOffset;
    const scratch = stack.reserve(this.threads * scratchBytes) + STACK_BYTES;
    const pieces = this.piecesOf(items, gains);
    if (pieces > 1) this.team!.lead(kernel, items, pieces, [job, scratch, scratchBytes]);
    else this.kernels.run(kernel, job, 0, items, scratch);
    stack.top = top;
  }

  /** Fills an array in this memory from a file. A team shares the reading. */
  read(file: FileArray, into: FloatArray): void {
    const words = into.byteLength / 4;
    const pieces = this.piecesOf(words, words);
    if (pieces > 1)
      this.team!.lead(READ, words, pieces, [file.fd, file.byteOffset, into.byteOffset, file.checksum?.id ?? -1]);
    else readFileArray(file, into);
  }

  /** Shares all work with `helpers` more threads from now on. Each must be handed one of the invitations. */
  formTeam(helpers: number): Invitation[] {
    const { memory } = this.stack;
    const { control } = (this.team = new Team(this.kernels, memory));
    this.threads = helpers + 1;
    return Array.from({ length: helpers }, (_, i) => ({ memory, control, width: this.kernels.width, member: i + 1 }));
  }

  dismissTeam(): void {
    this.team?.dismiss();
    this.team = undefined;
    this.threads = 1;
  }
}
