import { type OpenProblem, openProblem } from '../input/open-problem.js';
import type { InputFlags } from './input-flags.js';
import { warn } from './progress.js';

export type Input = OpenProblem;

/** Reads the problem that a command was given, and says on stderr what was assumed. */
export function openInput(path: string, flags: InputFlags): Promise<Input> {
  return openProblem(path, { ...flags, onWarning: warn });
}
