import described from '../../../build/kernels.json';
import { readFileArray } from '#file-array';
import type { FileArray, FloatArray, Shape } from '../../problem/types.js';
import { chosenWidth, type Kernels, openKernels, type Width } from './kernels.js';
import { LINE_BYTES, Stack } from './memory.js';
import { type Fields, type RecordWriter, recordWriter } from './records.js';
import { type Invitation, READ, Team } from './team.js';

/** Work is counted in gains touched. A piece of fewer is not worth another thread's attention. */
const LEAST_PIECE_GAINS = 65_536;
const PIECES_PER_THREAD = 4;

/** For WebAssembly's C stack. */
const STACK_BYTES = 16_384;

/** The kernels with their memory, and perhaps a team of threads to help with them. */
export class Machine {
  readonly record: RecordWriter;
  private team?: Team;
  /** This thread and its helpers. */
  threads = 1;
  private scratchBytes = 0;

  private constructor(
    readonly stack: Stack,
    readonly kernels: Kernels,
  ) {
    this.record = recordWriter(stack, kernels);
  }

  static async create(width: Width = chosenWidth()): Promise<Machine> {
    const stack = new Stack();
    return new Machine(stack, await openKernels(stack.memory, width));
  }

  /** Sizes each thread's scratch memory: a tile of kernels/normalise.c for each user, or four vectors for each block. */
  expect({ tones, users }: Shape): void {
    this.scratchBytes = STACK_BYTES + LINE_BYTES * (9 * users + Math.ceil(tones / 4) + 128);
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
