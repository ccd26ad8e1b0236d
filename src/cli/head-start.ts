// A large batch can be solved in less time than Node takes to start a thread and to compile the code that it runs.
import { statSync } from 'node:fs';
import { isNative } from '../backends/simd/kernels.js';
import { coreCount, startEarly } from '../runtime/threads.node.js';

const LARGE_BYTES = 2 ** 24;
const NO_WORKERS = /--threads[ =]1\b|--backend[ =](webgpu|reference)/;

function isLargeFile(path: string): boolean {
  try {
    return statSync(path).size >= LARGE_BYTES;
  } catch {
    return false;
  }
}

/**
 * If the arguments are those of a large solve, starts a worker that gets ready while the command loads. The addon
 * has threads of its own.
 */
export function takeHeadStart([command, ...rest]: string[]): void {
  if (command !== 'solve' || !rest.some(isLargeFile)) return;
  if (coreCount() > 1 && !NO_WORKERS.test(rest.join(' ')) && !isNative()) startEarly();
}
