import described from '../../../build/kernels.json';
import { readFileArray } from '#file-array';
import type { FileArray, FloatArray, GainShape } from '../../model/types.js';
import { chosenWidth, type Kernels, openKernels, type Width } from './kernels.js';
import { LINE_BYTES, type Numbers, type NumbersType, Stack } from './memory.js';
import { type Fields, type Placed, type RecordWriter, recordWriter } from './records.js';
import { type Invitation, READ, Team } from './team.js';

/** Work is counted in gains touched. A piece of fewer is not worth another thread's attention. */
const LEAST_PIECE_GAINS = 65_536;
const PIECES_PER_THREAD = 16;

/** For WebAssembly's C stack. */
const STACK_BYTES = 16_384;

type KernelName = keyof typeof described.kernels;

/** kernels/replay.c's record, without its links. */
type Call = Pick<Fields<'Call'>, 'kernel' | 'items' | 'job'> & { condition?: Placed };

/**
 * V8 does not count shared memory when it decides to collect, so a loop of solves would pile up gigabytes of it. A machine
 * that has been released is therefore used again, unless it is collected first.
 */
const released: Record<Width, WeakRef<Machine>[]> = { avx512: [], avx2: [], wasm: [] };

/** The kernels with their memory, and perhaps a team of threads to help with them. */
export class Machine {
  readonly record: RecordWriter;
  /** The kernels set this when they pass a value that may be invalid. */
  readonly isSuspect: Uint32Array;
  /** The calls that are collected from now on will be skipped where a kernel has written 0 here. */
  condition?: Placed;
  /** The top of its stack when that is empty. */
  readonly bottom: number;
  private collected?: Call[];
  private team?: Team;
  /** This thread and its helpers. */
  threads = 1;
  private scratchBytes = STACK_BYTES;

  private constructor(
    readonly stack: Stack,
    readonly kernels: Kernels,
  ) {
    this.record = recordWriter(stack, kernels);
    this.isSuspect = stack.array(Uint32Array, 1);
    this.bottom = stack.top;
  }

  static async create(width: Width = chosenWidth()): Promise<Machine> {
    while (released[width].length > 0) {
      const machine = released[width].pop()!.deref();
      if (machine) return machine;
    }
    const stack = new Stack(width === 'wasm');
    return new Machine(stack, await openKernels(stack.memory, width, stack.mostBytes));
  }

  /** Nothing may use it or its arrays afterwards. */
  release(): void {
    this.stack.free(this.bottom);
    released[this.kernels.width].push(new WeakRef(this));
  }

  /**
   * Sizes each thread's scratch memory: a tile of kernels/normalise.c for each user, or seven vectors for each block.
   * Factored gains take a block of factors twice, or three columns for each side of four visits.
   */
  expect({ tones, users, paths }: GainShape): void {
    const forGains = paths ? 24 * users + 2 * paths : 9 * users;
    this.scratchBytes = STACK_BYTES + LINE_BYTES * (forGains + Math.ceil(tones / 2) + 256);
  }

  /** How many pieces a team would share this much work in. */
  piecesOf(items: number, gains: number): number {
    return this.team ? Math.min(items, this.threads * PIECES_PER_THREAD, Math.floor(gains / LEAST_PIECE_GAINS)) : 1;
  }

  /** Runs a kernel on `items` items, which together touch about `gains` gains. */
  run<K extends KernelName>(name: K, fields: Fields<K>, items: number, gains = 0): void {
    const { stack, scratchBytes } = this;
    const { top } = stack;
    const kernel = described.kernels[name];
    const placed = this.record(name, fields);
    if (this.collected) return void this.collected.push({ kernel, items, job: placed, condition: this.condition });
    const job = placed.byteOffset;
    const scratch = stack.reserve(this.threads * scratchBytes) + STACK_BYTES;
    const pieces = this.piecesOf(items, gains);
    if (pieces > 1) this.team!.lead(kernel, items, pieces, [scratch, scratchBytes, job]);
    else this.kernels.run(kernel, job, 0, items, scratch);
    stack.free(top);
  }

  /** Copies numbers into an array of this memory. Unlike `set`, this is recorded. */
  copy<T extends Numbers>(from: T, to: T): void {
    if (!this.collected) return to.set(from);
    this.run('CopyBytes', { from: this.stack.adopt(to.constructor as NumbersType<T>, from), to }, to.byteLength);
  }

  /** Does `work` unless a kernel has written 0 to the flag. A recording looks at that each time that it is replayed. */
  when(flag: Uint32Array, work: () => void): void {
    this.condition = flag;
    if (this.collected || flag[0]) work();
    this.condition = undefined;
  }

  /** A kernel to run many times on this thread, with a record that is written once. That stays on the stack. */
  bind<K extends KernelName>(name: K, fields: Fields<K>): (items: number) => void {
    const [kernel, job] = [described.kernels[name], this.record(name, fields).byteOffset];
    const scratch = this.stack.reserve(this.scratchBytes) + STACK_BYTES;
    return (items) => this.kernels.run(kernel, job, 0, items, scratch);
  }

  /** Runs a kernel on one of the addon's `threads`. `inUse` has the arrays outside this memory that it works on. */
  async runApart<K extends KernelName>(
    name: K,
    fields: Fields<K>,
    items: number,
    threads: number,
    inUse: unknown,
  ): Promise<void> {
    const { stack } = this;
    const { top } = stack;
    const job = this.record(name, fields).byteOffset;
    const scratch = stack.reserve(this.scratchBytes) + STACK_BYTES;
    // The addon holds the callback until the kernel ends, and so keeps these from being collected.
    await new Promise((resolve) =>
      this.kernels.native!.start(described.kernels[name], job, items, scratch, () => resolve([stack, inUse]), threads),
    );
    stack.free(top);
  }

  /** The calls of `run` that `work` makes, none of which runs. What it allocates stays. */
  async collect(work: () => Promise<void>): Promise<Call[]> {
    const calls = (this.collected = []);
    this.stack.keepsAll = true;
    try {
      await work();
      return calls;
    } finally {
      this.collected = this.condition = undefined;
      this.stack.keepsAll = false;
    }
  }

  /** Fills an array in this memory from a file. A team shares the reading. */
  read(file: FileArray, into: FloatArray): void {
    const words = into.byteLength / 4;
    const pieces = this.piecesOf(words, words);
    const place = [file.fd, file.byteOffset, into.byteOffset, file.checksum?.id ?? -1];
    if (pieces > 1) this.team!.lead(READ, words, pieces, [0, 0, ...place]);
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
