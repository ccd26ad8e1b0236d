/**
 * Threads that share one scenario. The leader posts a task cut into pieces, and every member, the leader too, claims
 * pieces until none is left. Nobody waits for a member that is still starting, and since a piece's result does not
 * depend on who computes it, neither does the answer.
 */
import { readFileArray } from '#file-array';
import { instantiateKernels, type Kernels, RANGED_KERNELS } from './kernels.js';

const TASKS = [...RANGED_KERNELS, 'read'] as const;
export type Task = (typeof TASKS)[number];

// The counters of the control block.
const UNCLAIMED = 0;
const FINISHED = 1;
const FAILED = 2;
/** In place of a number of unclaimed pieces, once the team is over. */
const DISMISSED = -1;

const COUNTER_BYTES = 64;
const ORDER_LENGTH = 32;

/** Rounds follow each other closely, so a member looks this many times before it sleeps. */
const SPINS = 20_000;

/** What a thread needs in order to join. It can be posted to a worker. */
export interface Invitation {
  memory: WebAssembly.Memory;
  control: SharedArrayBuffer;
  /** From 1; the leader is 0. */
  member: number;
}

/** A task on `items` items. Member i's scratch memory starts at `scratch + i * scratchBytes`. */
export interface Order {
  task: Task;
  items: number;
  scratch: number;
  scratchBytes: number;
  args: number[];
}

/** Runs part of a task. The items of `read` are float32 places in a file, and its arguments say from where to where. */
export function runTask(
  kernels: Kernels,
  memory: WebAssembly.Memory,
  order: Order,
  from: number,
  to: number,
  member: number,
): void {
  if (order.task !== 'read')
    return kernels[order.task](from, to, order.scratch + member * order.scratchBytes, ...order.args);
  const [fd, byteOffset, into] = order.args;
  // Growing by nothing brings this thread's view of the memory up to date.
  if (memory.buffer.byteLength < into + to * 4) memory.grow(0);
  const part = new Float32Array(memory.buffer, into + from * 4, to - from);
  readFileArray({ shape: [part.length], precision: 'float32', fd, byteOffset: byteOffset + from * 4 }, part);
}

export class Team {
  private readonly counters: Int32Array;
  private readonly posted: Float64Array;

  constructor(
    private readonly kernels: Kernels,
    private readonly memory: WebAssembly.Memory,
    readonly control = new SharedArrayBuffer(COUNTER_BYTES + 8 * ORDER_LENGTH),
  ) {
    this.counters = new Int32Array(control, 0, 3);
    this.posted = new Float64Array(control, COUNTER_BYTES);
  }

  /** Claims a piece and runs it, if there is one. The order is read after the claim, which keeps it in place. */
  private helpOnce(member: number): boolean {
    const left = Atomics.load(this.counters, UNCLAIMED);
    if (left <= 0) return false;
    if (Atomics.compareExchange(this.counters, UNCLAIMED, left, left - 1) !== left) return true;
    const [pieces, pieceItems, task, items, scratch, scratchBytes, count, ...args] = this.posted;
    const order = { task: TASKS[task], items, scratch, scratchBytes, args: args.slice(0, count) };
    const from = (pieces - left) * pieceItems;
    try {
      runTask(this.kernels, this.memory, order, from, Math.min(items, from + pieceItems), member);
    } catch {
      Atomics.store(this.counters, FAILED, 1);
    }
    Atomics.add(this.counters, FINISHED, 1);
    return true;
  }

  /** Has the order carried out in about `wanted` pieces, each a whole number of quads. */
  lead(order: Order, wanted: number): void {
    const pieceItems = 4 * Math.ceil(order.items / wanted / 4);
    const pieces = Math.ceil(order.items / pieceItems);
    const { task, items, scratch, scratchBytes, args } = order;
    this.posted.set([pieces, pieceItems, TASKS.indexOf(task), items, scratch, scratchBytes, args.length, ...args]);
    Atomics.store(this.counters, FINISHED, 0);
    Atomics.store(this.counters, UNCLAIMED, pieces);
    Atomics.notify(this.counters, UNCLAIMED);
    while (Atomics.load(this.counters, FINISHED) < pieces) this.helpOnce(0);
    // Only a read can fail. Repeating it here throws its error on the thread that can report it.
    if (Atomics.exchange(this.counters, FAILED, 0)) runTask(this.kernels, this.memory, order, 0, items, 0);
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

export async function joinTeam({ memory, control, member }: Invitation): Promise<void> {
  new Team(await instantiateKernels(memory), memory, control).serve(member);
}
