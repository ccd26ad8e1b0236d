import { verifyChecksums } from '#file-array';
import { type OpenProblem, openProblem } from '../input/open-problem.js';
import type { InputFlags } from './input-flags.js';
import { warn } from './progress.js';

export type Input = OpenProblem;

/** Like `openInput`, for a problem that goes whole to the solver, which tests large arrays' checksums as it reads them. */
export function openInputToSolve(path: string, flags: InputFlags): Promise<Input> {
  return openProblem(path, { ...flags, onWarning: warn });
}

/** Reads the problem that a command was given, tests its checksums, and says on stderr what was assumed. */
export async function openInput(path: string, flags: InputFlags): Promise<Input> {
  const input = await openInputToSolve(path, flags);
  verifyChecksums(Object.values(input.problem));
  return input;
}
