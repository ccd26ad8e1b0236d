// The solver that a task of a pool works with, on the task's own thread.
import type { Solver, SolverOptions } from './options.js';
import { createSolver } from './solver.js';

export type SoloOptions = Pick<SolverOptions, 'backend' | 'gpu' | 'gpuMemory'>;

const openers = new Map<string, () => Promise<Solver>>();

/**
 * For `Context.keep`: the same function for the same options.
 * Its one warning would be that an algorithm does not run on its backend.
 */
export function soloSolver({ backend, gpu, gpuMemory }: SoloOptions): () => Promise<Solver> {
  const key = JSON.stringify([backend, gpu, gpuMemory]);
  if (!openers.has(key)) openers.set(key, () => createSolver({ threads: 1, backend, gpu, gpuMemory, onWarning() {} }));
  return openers.get(key)!;
}
