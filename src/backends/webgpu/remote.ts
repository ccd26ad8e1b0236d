/**
 * A device that another thread owns. This thread reads, scales and scores as with any backend, and steers the search. Only
 * the chunk's operations go to the owner, where lender.ts queues them. They are posted together, whenever one of them has
 * to be waited for.
 */
import type { Deadline, StopReason } from '../../model/stop.js';
import { now } from '../../runtime/timer.js';
import type { Backend, Chunk, Level, Population } from '../backend.js';
import type { Shaping } from './layout.js';
import { prepareUpload, type Upload } from './upload.js';

/** What a thread must know of the device. It is plain data. */
export interface Loan {
  device: string;
  shaping: Shaping;
  /** This thread's share of the device. */
  chunkScenarios: number;
}

/** Chunks, populations and levels are known to both threads by their number. */
export type Command =
  | { kind: 'load'; made: number; upload: Upload; sample: Uint32Array }
  | { kind: 'create'; made: number; chunk: number; levelNumber: number; level: Level; size: number }
  | { kind: 'call'; on: number; method: string; args: unknown[] };

/** Among the arguments of a call, these stand for a population and for the deadline. */
export type StandIn = { standsFor: number | 'deadline' };

export interface Orders {
  commands: Command[];
  /** By the clock that all threads share. */
  due: number;
}

export interface Reply {
  /** That of the last command. */
  result: unknown;
  /** Set if the owner has stopped the work, as it does when what is queued would take too long. */
  stopped?: StopReason;
}

export type SendOrders = (orders: Orders) => Promise<Reply>;

type Findings = Pick<Chunk, 'isSuspect' | 'smooth' | 'waitedMs'>;
type Forwarded = Exclude<keyof Chunk, keyof Findings | 'create' | 'ascend' | 'read' | 'release'>;

/** Whether each operation returns a promise. */
const IS_AWAITED: { [Name in Forwarded]: ReturnType<Chunk[Name]> extends Promise<unknown> ? true : false } = {
  setTerms: false,
  select: false,
  restart: false,
  widen: false,
  start: false,
  write: false,
  copy: false,
  fit: false,
  recombine: false,
  mix: false,
  escape: false,
  leap: false,
  amplify: false,
  refine: false,
  respond: false,
  keepBest: false,
  fillInTurn: true,
  selectContested: true,
  rates: true,
  objectives: true,
  budgetPrices: true,
};

/**
 * Without a deadline an ascent is waited for only once this many operations have gathered. A message costs more than several
 * dispatches do, and after an abort no more than these are queued in vain.
 */
const GATHERED_COMMANDS = 32;

/** A page may post shared memory only if it is isolated. */
function isShared({ buffer }: ArrayBufferView): boolean {
  return !(buffer instanceof ArrayBuffer) && globalThis.crossOriginIsolated !== false;
}

/** The same data with copies of its arrays, except those that `stays`. Posting a view would copy all of its buffer. */
function copied<T>(value: T, stays?: (view: ArrayBufferView) => boolean): T {
  if (ArrayBuffer.isView(value)) return stays?.(value) ? value : ((value as unknown as Uint8Array).slice() as T);
  if (Array.isArray(value)) return value.map((item) => copied(item, stays)) as T;
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copied(item, stays)])) as T;
}

class Link {
  private commands: Command[] = [];
  private readonly numbers = new WeakMap<object, number>();
  private count = 0;

  constructor(private readonly send: SendOrders) {}

  private numberOf(thing: object): number {
    if (!this.numbers.has(thing)) this.numbers.set(thing, this.count++);
    return this.numbers.get(thing)!;
  }

  private async flush(deadline: Deadline): Promise<unknown> {
    const orders = { commands: this.commands, due: now() + deadline.msLeft() };
    this.commands = [];
    const { result, stopped } = await this.send(orders);
    if (stopped) deadline.reason(Infinity);
    return result;
  }

  private call(on: object, method: string, args: unknown[] = []): void {
    this.commands.push({ kind: 'call', on: this.numberOf(on), method, args });
  }

  private create(chunk: Chunk, level: Level, size: number): Population {
    const population = { level, size, release: (): void => this.call(population, 'release') };
    const [made, levelNumber] = [this.numberOf(population), this.numberOf(level)];
    this.commands.push({ kind: 'create', made, chunk: this.numberOf(chunk), levelNumber, level, size });
    return population;
  }

  async load(upload: Upload, sample: Uint32Array, loadedUnder: Deadline): Promise<Chunk> {
    const chunk = {} as Chunk;
    const posted = (given: unknown): unknown => {
      const standsFor = this.numbers.get(given as object);
      return standsFor === undefined ? copied(given) : ({ standsFor } satisfies StandIn);
    };
    const forward =
      (method: string, isAwaited: boolean) =>
      (...args: unknown[]): unknown => {
        this.call(chunk, method, args.map(posted));
        return isAwaited ? this.flush(loadedUnder) : undefined;
      };
    const own: Pick<Chunk, 'create' | 'ascend' | 'read' | 'release'> = {
      create: (level, size) => this.create(chunk, level, size),
      ascend: async (population, ascent, deadline) => {
        this.call(chunk, 'ascend', [posted(population), copied(ascent), { standsFor: 'deadline' } satisfies StandIn]);
        if (deadline.msLeft() < Infinity || this.commands.length >= GATHERED_COMMANDS) await this.flush(deadline);
      },
      read: async (one, room) => {
        const shared = room && isShared(room) ? room : undefined;
        this.call(chunk, 'read', [posted(one), shared]);
        const reading = (await this.flush(loadedUnder)) as Awaited<ReturnType<Chunk['read']>>;
        return { ...reading, power: shared ?? reading.power };
      },
      release: () => {
        this.commands = this.commands.filter((command) => command.kind === 'call' && command.method === 'release');
        this.call(chunk, 'release');
        // A device that has failed says so to the next chunk.
        this.flush(loadedUnder).catch(() => {});
      },
    };

    this.commands.push({ kind: 'load', made: this.numberOf(chunk), upload: copied(upload, isShared), sample });
    const since = performance.now();
    const findings = (await this.flush(loadedUnder)) as Findings;
    const forwarded = Object.entries(IS_AWAITED).map(([method, isAwaited]) => [method, forward(method, isAwaited)]);
    return Object.assign(chunk, findings, { waitedMs: performance.now() - since }, own, Object.fromEntries(forwarded));
  }
}

/** It holds one chunk at a time. */
export function borrowDevice({ device, shaping, chunkScenarios }: Loan, send: SendOrders): Backend {
  const link = new Link(send);
  return {
    name: 'webgpu',
    device,
    chunkScenarios: () => chunkScenarios,
    load: async (host, batch, scales, ...rest) => link.load(prepareUpload(host, batch, scales, shaping), ...rest),
  };
}
