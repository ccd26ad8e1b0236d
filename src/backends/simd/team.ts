/**
 * Threads that share one scenario. The leader posts a task cut into pieces, and every member, the leader too, claims
 * pieces until none is left. Nobody waits for a member that is still starting, and since a piece's result does not
 * depend on who computes it, neither does the answer.
 */
import { addSums, readFileArray, sumBytes } from '#file-array';
import type { Task } from '../../runtime/task.js';
import { availableWidths, type Kernels, openKernels, type Width } from './kernels.js';
import type { Memory } from './memory.js';

/** In place of a kernel's number: read from a file. An item is four bytes. */
export const READ = -1;

// The counters of the control block.
const UNCLAIMED = 0;
const FINISHED = 1;
const FAILED = 2;
/** In place of a number of unclaimed pieces, once the team is over. */
const DISMISSED = -1;

const COUNTER_BYTES = 64;
const ORDER_LENGTH = 9;

/** Rounds follow each other closely, so a member looks this many times before it sleeps. */
const SPINS = 20_000;

/** What a thread needs in order to join. It can be posted to a worker. */
export interface Invitation {
  memory: Memory;
  control: SharedArrayBuffer;
  /** The leader's, whose records only the same build can read. */
  width: Width;
  /** From 1; the leader is 0. */
  member: number;
}

export class Team {
  private readonly counters: Int32Array;
  private readonly posted: Float64Array;

  constructor(
    private readonly kernels: Kernels,
    private readonly memory: Memory,
    readonly control = new SharedArrayBuffer(COUNTER_BYTES + 8 * ORDER_LENGTH),
  ) {
    this.counters = new Int32Array(control, 0, 3);
    this.posted = new Float64Array(control, COUNTER_BYTES);
  }

  /** Reads part of an array, and keeps its checksum with this thread's others unless `id` is negative. */
  private read(from: number, to: number, [fd, fileOffset, into, id]: number[]): void {
    // Growing by nothing brings this thread's view of the memory up to date.
    if ('grow' in this.memory && this.memory.buffer.byteLength < into + to * 4) this.memory.grow(0);
    const part = new Float32Array(this.memory.buffer, into + from * 4, to - from);
    const byteOffset = fileOffset + from * 4;
    readFileArray({ shape: [part.length], precision: 'float32', fd, byteOffset }, part);
    if (id < 0) return;
    const crc = sumBytes(new Uint8Array(part.buffer, part.byteOffset, part.byteLength), 0);
    addSums([{ id, from: byteOffset, to: byteOffset + part.byteLength, crc }]);
  }

  /** Claims a piece and runs it, if there is one. The order is read after the claim, which keeps it in place. */
  private helpOnce(member: number): boolean {
    const left = Atomics.load(this.counters, UNCLAIMED);
    if (left <= 0) return false;
    if (Atomics.compareExchange(this.counters, UNCLAIMED, left, left - 1) !== left) return true;
    const [kernel, items, pieces, scratch, share, ...args] = this.posted;
    const from = Math.floor(((pieces - left) * items) / pieces);
    const to = Math.floor(((pieces - left + 1) * items) / pieces);
    try {
      if (kernel === READ) this.read(from, to, args);
      else this.kernels.run(kernel, args[0], from, to, scratch + member * share);
    } catch {
      Atomics.store(this.counters, FAILED, 1);
    }
    Atomics.add(this.counters, FINISHED, 1);
    return true;
  }

  /** Has `items` items done in `pieces` pieces. `args` are the scratch memory, each member's share, and a kernel's record. */
  lead(kernel: number, items: number, pieces: number, args: number[]): void {
    this.posted.set([kernel, items, pieces, ...args]);
    Atomics.store(this.counters, FINISHED, 0);
    Atomics.store(this.counters, UNCLAIMED, pieces);
    Atomics.notify(this.counters, UNCLAIMED);
    while (Atomics.load(this.counters, FINISHED) < pieces) this.helpOnce(0);
    // Only a read can fail. Repeating it here throws its error on the thread that can report it.
    if (Atomics.exchange(this.counters, FAILED, 0)) this.read(0, items, args.slice(2));
  }

  /** Blocks the thread, helping, until the team is dismissed. */
  serve(member: number): void {
    for (let idle = 0; Atomics.load(this.counters, UNCLAIMED) !== DISMISSED; idle++) {
      if (this.helpOnce(member)) idle = 0;
      else if (idle > SPINS) Atomics.wait(this.counters, UNCLAIMED, 0);
    }
  }

  dismiss(): void {
    Atomics.store(this.counters, UNCLAIMED, DISMISSED);
    Atomics.notify(this.counters, UNCLAIMED);
  }
}

export async function joinTeam({ memory, control, width, member }: Invitation): Promise<void> {
  if (availableWidths().includes(width)) new Team(await openKernels(memory, width), memory, control).serve(member);
}

/** Helps the calling thread with one large scenario, until the team is dismissed. */
export const joinTeamTask: Task<Invitation, void> = { name: 'join-team', run: joinTeam };
