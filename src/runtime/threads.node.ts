import { existsSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { isMainThread, parentPort, SHARE_ENV, Worker } from 'node:worker_threads';
import type { Port, Thread } from './channel.js';
import { packagePath } from './package-path.js';

/** Whether the calling thread takes a share of the work. */
export const CALLER_WORKS: boolean = true;

/**
 * A worker's data is in typed arrays, outside its heap. V8 collects sooner in a heap that may not grow large, and that
 * saves about 20 MiB a worker in a study. Node 20's default range for code takes 512 MiB of addresses.
 */
const HEAP_LIMITS = { maxYoungGenerationSizeMb: 6, maxOldGenerationSizeMb: 1000, codeRangeSizeMb: 128 };
/** Under a limit on addresses, a thread needs this many for V8, the C library and its arrays. */
const THREAD_ADDRESS_BYTES = 2 ** 30;

/** The number after a label in one of Linux's files on this process. */
function processFigure(file: string, label: string): number | undefined {
  const path = `/proc/self/${file}`;
  return (existsSync(path) && parseInt(readFileSync(path, 'latin1').split(label)[1])) || undefined;
}

/** What `ulimit -v` allows, in bytes. */
const ADDRESS_LIMIT = processFigure('limits', 'Max address space') ?? Infinity;
let hasReserved = !isMainThread;

const loading = new Set<Promise<void>>();

/** FIPDB_CORES overrides the system's count, which ignores a container's CPU quota. */
export function coreCount(): number {
  const given = Number(process.env.FIPDB_CORES);
  const cores = Number.isInteger(given) && given > 0 ? given : availableParallelism();
  return Math.min(cores, Math.max(1, Math.floor(ADDRESS_LIMIT / THREAD_ADDRESS_BYTES) - 1));
}

/**
 * The addresses that one more memory for the kernels may reserve. The calling thread's first gets the most, since
 * large scenarios are solved in it. Each thread may come to hold two or three others.
 */
export function takeAddresses(): number {
  if (ADDRESS_LIMIT === Infinity) return Infinity;
  const shares = hasReserved ? 3 * coreCount() + 2 : 3;
  hasReserved = true;
  return (ADDRESS_LIMIT - 1024 * processFigure('status', 'VmSize:')!) / shares;
}

export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

export function startThread(): Thread {
  // Workers print nothing, and connecting their output would delay their start.
  const isMuted = !process.env.FIPDB_DEBUG;
  const worker = new Worker(packagePath('dist', 'worker.cjs'), {
    // The parent's own flags, such as --input-type, may not suit a worker.
    execArgv: [],
    env: SHARE_ENV,
    resourceLimits: HEAP_LIMITS,
    stdout: isMuted,
    stderr: isMuted,
  });
  const loaded = new Promise<void>((resolve) => worker.once('message', () => resolve()).once('exit', () => resolve()));
  loading.add(loaded);
  void loaded.then(() => loading.delete(loaded));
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

/** Resolves once every thread that has been started has answered its pool, or has ended. */
export async function threadsLoaded(): Promise<void> {
  await Promise.all(loading);
}

export function portToParent(): Port {
  const port = parentPort!;
  return {
    post: (message, moved) => port.postMessage(message, moved),
    listen: (receive) => port.on('message', receive),
  };
}
