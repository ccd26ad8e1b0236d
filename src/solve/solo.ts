// The solver that a task of a pool works with, on the task's own thread.
import { BACKEND_NAMES, type BackendName } from '../model/settings.js';
import type { Solver } from './options.js';
import { createSolver } from './solver.js';

/** For `Context.keep`. Its one warning would be that an algorithm does not run on its backend. */
export const OPEN_SOLO_SOLVER = Object.fromEntries(
  BACKEND_NAMES.map((backend) => [backend, () => createSolver({ threads: 1, backend, onWarning() {} })]),
) as Record<BackendName, () => Promise<Solver>>;
