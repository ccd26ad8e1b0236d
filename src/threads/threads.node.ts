import { availableParallelism } from 'node:os';
import { parentPort, Worker } from 'node:worker_threads';
import { packagePath } from './package-path.js';
import type { Receive, Thread } from './thread.js';

/** Whether the calling thread takes a share of the work. */
export const CALLER_WORKS: boolean = true;

export const coreCount: () => number = availableParallelism;

export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

export function startThread(receive: Receive, onError: (error: unknown) => void): Thread {
  // The parent's own flags, such as --input-type, may not suit a worker.
  const worker = new Worker(packagePath('dist', 'solver.worker.cjs'), { execArgv: [] });
  worker.on('message', receive).on('error', onError).unref();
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
