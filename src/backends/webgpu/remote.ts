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

/** Chunks, populations and levels are known to both threads by their number. A level itself is posted only once. */
export type Command =
  | { kind: 'load'; made: number; upload: Upload; sample: Uint32Array }
  | { kind: 'create'; made: number; chunk: number; levelNumber: number; level?: Level; size: number }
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

/** The buffers are to be moved rather than copied. */
export type SendOrders = (orders: Orders, moved: ArrayBuffer[]) => Promise<Reply>;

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
  selectContested: false,
  fillInTurn: true,
  isAnySelected: true,
  rates: true,
  objectives: true,
};

/**
 * Without a deadline an ascent is waited for only once this many operations have gathered. A message costs more than several
 * dispatches do, and after an abort no more than these are queued in vain.
 */
const GATHERED_COMMANDS = 32;

/** A smaller array costs less to post than to move. */
const LEAST_MOVED_BYTES = 2 ** 14;

/** A page may post shared memory only if it is isolated. */
function isShared({ buffer }: ArrayBufferView): boolean {
  return !(buffer instanceof ArrayBuffer) && globalThis.crossOriginIsolated !== false;
}

class Link {
  private commands: Command[] = [];
  private moved: ArrayBuffer[] = [];
  private readonly numbers = new WeakMap<object, number>();
  private count = 0;

  constructor(private readonly send: SendOrders) {}

  private numberOf(thing: object): number {
    if (!this.numbers.has(thing)) this.numbers.set(thing, this.count++);
    return this.numbers.get(thing)!;
  }

  /** The same data with copies of its arrays, except those that `stays`. Posting a view would copy all of its buffer. */
  private copied<T>(value: T, stays?: (view: ArrayBufferView) => boolean): T {
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return value.map((item) => this.copied(item, stays)) as T;
    if (!ArrayBuffer.isView(value))
      return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, this.copied(item, stays)])) as T;
    if (stays?.(value)) return value;
    const copy = (value as unknown as Uint8Array).slice();
    if (copy.byteLength >= LEAST_MOVED_BYTES) this.moved.push(copy.buffer);
    return copy as T;
  }

  private async flush(deadline: Deadline): Promise<unknown> {
    const { commands, moved } = this;
    [this.commands, this.moved] = [[], []];
    const { result, stopped } = await this.send({ commands, due: now() + deadline.msLeft() }, moved);
    if (stopped) deadline.reason(Infinity);
    return result;
  }

  private call(on: object, method: string, args: unknown[] = []): void {
    this.commands.push({ kind: 'call', on: this.numberOf(on), method, args });
  }

  private create(chunk: Chunk, level: Level, size: number): Population {
    const population = { level, size, release: (): void => this.call(population, 'release') };
    const posted = this.numbers.has(level) ? undefined : level;
    const [made, levelNumber] = [this.numberOf(population), this.numberOf(level)];
    this.commands.push({ kind: 'create', made, chunk: this.numberOf(chunk), levelNumber, level: posted, size });
    return population;
  }

  async load(upload: Upload, sample: Uint32Array, loadedUnder: Deadline): Promise<Chunk> {
    const chunk = {} as Chunk;
    const posted = (given: unknown): unknown => {
      const standsFor = this.numbers.get(given as object);
      return standsFor === undefined ? this.copied(given) : ({ standsFor } satisfies StandIn);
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
        this.call(chunk, 'ascend', [posted(population), ascent, { standsFor: 'deadline' } satisfies StandIn]);
        if (deadline.msLeft() < Infinity || this.commands.length >= GATHERED_COMMANDS) await this.flush(deadline);
      },
      read: async (one, room) => {
        const shared = room && isShared(room) ? room : undefined;
        this.call(chunk, 'read', [posted(one), shared]);
        const reading = (await this.flush(loadedUnder)) as Awaited<ReturnType<Chunk['read']>>;
        return { ...reading, power: shared ?? reading.power };
      },
      release: () => {
        // Nobody will see what is still to be done, and the owner must not be at it when the next chunk comes.
        this.commands = this.commands.filter((command) => command.kind !== 'call' || command.method === 'release');
        this.call(chunk, 'release');
        // A device that has failed says so to the next chunk.
        this.flush(loadedUnder).catch(() => {});
      },
    };

    this.commands.push({ kind: 'load', made: this.numberOf(chunk), upload: this.copied(upload, isShared), sample });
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
