import type { Problem } from '../../model/types.js';
import type { SolveOptions, Solver } from '../../solve/options.js';
import type { ReplyArray } from './messages.js';

/** What one request asks for, and the means to answer it. */
export interface Call {
  solver: Solver;
  problem: Problem;
  options: SolveOptions & Required<Pick<SolveOptions, 'onProgress'>>;
  /** For `check`: the members of a result, as they were given. */
  graded: { power: unknown; settings: unknown };
  warn(message: string): void;
  /** Sends the answers of consecutive scenarios, from `first` on, of `total`. */
  sendPart(header: { first: number; total: number; values?: object }, arrays: ReplyArray[]): void;
}
