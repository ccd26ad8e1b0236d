/**
 * Lets a worker thread use the device of the thread that called the solver. The host's share of a solve would
 * otherwise run on that one thread, and leave a GPU mostly idle. A worker has one chunk and one ascent at a time.
 */
import type { Ascent, Backend, Chunk, Lanes } from '../../backends/backend.js';
import { BackendError, messageOf } from '../../problem/errors.js';
import type { Normalised } from '../../problem/normalise.js';
import type { FromWorker, Reply, Request, ToWorker } from './messages.js';
import type { Relay } from './remote.js';

/** The buffers of an object's typed arrays, to be moved with it. */
function buffersOf(arrays: object = {}): ArrayBuffer[] {
  return Object.values(arrays).flatMap((value) => (ArrayBuffer.isView(value) ? [value.buffer as ArrayBuffer] : []));
}

/** With copies of its typed arrays, which may be views of all of WebAssembly's memory. */
function copied<T extends object>(arrays: T): T {
  const entries = Object.entries(arrays).map(([key, value]) => [
    key,
    ArrayBuffer.isView(value) ? (value as Uint8Array).slice() : value,
  ]);
  return Object.fromEntries(entries);
}

function handler(backend: Backend): (request: Request) => Promise<Reply> {
  let chunk: Chunk;
  let ascent: Ascent;
  return async (request) => {
    switch (request.call) {
      case 'load':
        chunk = await backend.load(request.problem);
        return {};
      case 'open':
        ascent = await chunk.open(request.lanes);
        return { stride: ascent.stride(Infinity) };
      case 'advance':
        return { climbing: await ascent.advance(request.rounds), stride: ascent.stride(Infinity) };
      case 'read':
        return { reading: await ascent.read(request.detail) };
      case 'release':
        (request.what === 'chunk' ? chunk : ascent).release();
        return {};
    }
  };
}

/** The calling thread's end, for one worker. Requests are answered in order. */
export function relayTo(backend: Backend): Relay {
  const handle = handler(backend);
  let last = Promise.resolve();
  return (request, remote) => {
    last = last
      .then(() => handle(request))
      .then(
        (reply) => remote.post({ kind: 'reply', reply }, buffersOf(reply.reading)),
        (error) => remote.post({ kind: 'refusal', message: messageOf(error) }),
      );
  };
}

type Ask = (request: Request, buffers?: ArrayBuffer[]) => Promise<Reply>;

async function openAscent(ask: Ask, given: Lanes): Promise<Ascent> {
  const lanes = copied(given);
  let reply = await ask({ call: 'open', lanes }, buffersOf(lanes));
  let roundMs = Number.MAX_VALUE;
  return {
    stride: (withinMs) => Math.max(1, Math.min(reply.stride!, Math.floor(withinMs / roundMs))),
    async advance(rounds) {
      const began = performance.now();
      reply = await ask({ call: 'advance', rounds });
      roundMs = (performance.now() - began) / rounds.length || roundMs;
      return reply.climbing!;
    },
    read: async (detail) => (await ask({ call: 'read', detail })).reading!,
    release: () => void ask({ call: 'release', what: 'ascent' }),
  };
}

/** The worker's end. */
export class RelayedBackend implements Backend {
  readonly name = 'webgpu';
  readonly device = "the calling thread's device";
  private readonly open: { resolve(reply: Reply): void; reject(error: Error): void }[] = [];

  constructor(private readonly post: (message: FromWorker, buffers: ArrayBuffer[]) => void) {}

  private readonly ask: Ask = (request, buffers = []) =>
    new Promise((resolve, reject) => {
      this.open.push({ resolve, reject });
      this.post({ kind: 'request', request }, buffers);
    });

  /** Chunks are cut before they come to a worker. */
  chunkScenarios = (): number => Infinity;

  receive(answer: ToWorker & { kind: 'reply' | 'refusal' }): void {
    const request = this.open.shift();
    if (answer.kind === 'reply') request?.resolve(answer.reply);
    else request?.reject(new BackendError(answer.message));
  }

  async load(given: Normalised): Promise<Chunk> {
    const { ask } = this;
    const problem = copied(given);
    await ask({ call: 'load', problem }, buffersOf(problem));
    return { open: (lanes) => openAscent(ask, lanes), release: () => void ask({ call: 'release', what: 'chunk' }) };
  }
}
