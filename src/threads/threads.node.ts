import { availableParallelism } from 'node:os';
import { parentPort, Worker } from 'node:worker_threads';
import { packagePath } from './package-path.js';
import type { Receive, Thread } from './thread.js';

/** Whether the calling thread takes a share of the work. */
export const CALLER_WORKS: boolean = true;

export const coreCount: () => number = availableParallelism;

let early: { worker: Worker; messages: unknown[]; errors: unknown[] } | undefined;

export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

function spawn(): Worker {
  // The parent's own flags, such as --input-type, may not suit a worker.
  return new Worker(packagePath('dist', 'solver.worker.cjs'), { execArgv: [] });
}

/** Starts the next thread now. Only what it says until it is asked for has to be kept. */
export function startEarly(): void {
  const [messages, errors]: unknown[][] = [[], []];
  const worker = spawn()
    .on('message', (message) => messages.push(message))
    .on('error', (error) => errors.push(error));
  worker.unref();
  early = { worker, messages, errors };
}

export function startThread(receive: Receive, onError: (error: unknown) => void): Thread {
  const { worker, messages, errors } = early ?? { worker: spawn(), messages: [], errors: [] };
  early = undefined;
  worker.removeAllListeners('message').removeAllListeners('error').on('message', receive).on('error', onError).unref();
  messages.forEach(receive);
  errors.forEach(onError);
  return {
    post: (message, buffers) => worker.postMessage(message, buffers),
    keepAlive: (isNeeded) => (isNeeded ? worker.ref() : worker.unref()),
    stop: () => void worker.terminate(),
  };
}

export function connectToParent(receive: Receive): Thread['post'] {
  parentPort?.on('message', receive);
  return (message, buffers) => parentPort?.postMessage(message, buffers);
}
