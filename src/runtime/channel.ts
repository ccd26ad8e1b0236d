// Calls between a pool and one of its workers. birpc pairs calls with their answers. This file adds what it lacks:
// moving buffers, and keeping the class of an error.
import { type BirpcReturn, createBirpc } from 'birpc';
import { BackendError, InputError } from '../model/errors.js';
import type { PartialSum } from '../model/types.js';

/** One end of the connection between two threads. */
export interface Port {
  post(message: unknown, moved: ArrayBuffer[]): void;
  listen(receive: (message: unknown) => void): void;
}

/** A worker as its platform offers it. */
export interface Thread extends Port {
  /** Resolves with the reason if the thread fails to start, or dies. */
  failed: Promise<unknown>;
  /** Whether the process must wait for this thread. At first it need not. */
  keepAlive(isNeeded: boolean): void;
  stop(): void;
}

export interface WorkerFunctions {
  /** Answers once the worker has loaded. */
  ping(): void;
  /** Jobs run one after another. `sums` are the checksums of what the job read from files. */
  run(job: {
    id: number;
    task: string;
    input: unknown;
    isAborted: boolean;
  }): Promise<{ output: unknown; sums: PartialSum[] }>;
  abort(id: number): void;
}

export interface PoolFunctions {
  message(id: number, message: unknown): unknown;
}

const movedWith = new WeakMap<object, ArrayBuffer[]>();

/** Marks an argument or an answer, so that these buffers are moved with it. */
export function moving<T extends object>(value: T, buffers: ArrayBuffer[]): T {
  movedWith.set(value, buffers);
  return value;
}

interface PostedError {
  postedError?: Pick<Error, 'name' | 'message' | 'stack'>;
}

function encode(value: unknown): unknown {
  return value instanceof Error
    ? { postedError: { name: value.name, message: value.message, stack: value.stack } }
    : value;
}

function decode(value: unknown): unknown {
  const posted = (value as PostedError | undefined)?.postedError;
  if (!posted) return value;
  const type = posted.name === 'InputError' ? InputError : posted.name === 'BackendError' ? BackendError : Error;
  return Object.assign(new type(posted.message), { stack: posted.stack });
}

function mapValues(message: object, change: (value: unknown) => unknown): object {
  return Object.fromEntries(Object.entries(message).map(([key, value]) => [key, change(value)]));
}

/** Offers `own` functions to the other end of a port, and returns that end's. */
export function connect<Other extends object, Own extends object>(port: Port, own: Own): BirpcReturn<Other, Own> {
  const buffersIn = (message: object): ArrayBuffer[] =>
    Object.values(message)
      .flat()
      .flatMap((value) => movedWith.get(value) ?? []);
  return createBirpc<Other, Own>(own, {
    post: (message) => port.post(message, buffersIn(message)),
    on: (receive) => port.listen(receive),
    serialize: (message) => mapValues(message, encode),
    deserialize: (message) => mapValues(message, decode),
    timeout: -1,
  });
}
