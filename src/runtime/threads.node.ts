import { availableParallelism } from 'node:os';
import { parentPort, Worker } from 'node:worker_threads';
import type { Port, Thread } from './channel.js';
import { packagePath } from './package-path.js';

/** Whether the calling thread takes a share of the work. */
export const CALLER_WORKS: boolean = true;

let early: Thread | undefined;

/** FIPDB_CORES overrides the system's count, which ignores a container's CPU quota. */
export function coreCount(): number {
  const given = Number(process.env.FIPDB_CORES);
  return Number.isInteger(given) && given > 0 ? given : availableParallelism();
}

export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

function spawn(): Thread {
  // The parent's own flags, such as --input-type, may not suit a worker.
  const worker = new Worker(packagePath('dist', 'worker.cjs'), { execArgv: [] });
  worker.unref();
  return {
    post: (message, moved) => worker.postMessage(message, moved),
    // Adding a listener makes the process wait for the worker.
    listen: (receive) => worker.on('message', receive).unref(),
    failed: new Promise((resolve) => worker.on('error', resolve).on('exit', () => resolve('it has exited.'))),
    keepAlive: (isNeeded) => (isNeeded ? worker.ref() : worker.unref()),
    stop: () => void worker.terminate(),
  };
}

/** Starts the thread that the next `startThread` returns, so that it loads while the caller does. */
export function startEarly(): void {
  try {
    early = spawn();
  } catch {
    // The pool tries again, and reports the failure.
  }
}

export function startThread(): Thread {
  const thread = early ?? spawn();
  early = undefined;
  return thread;
}

export function portToParent(): Port {
  const port = parentPort!;
  return {
    post: (message, moved) => port.postMessage(message, moved),
    listen: (receive) => port.on('message', receive),
  };
}
