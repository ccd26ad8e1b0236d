// The bounds that `compare` and `check` hold other answers against.
import { type Verdict, verdictOf } from '../../solve/bound/verdict.js';
import { shapeProblem } from '../../model/shape.js';
import type { Problem } from '../../model/types.js';
import type { SolveOptions, Solver } from '../../solve/options.js';
import { showProgress } from '../progress.js';
import { Tally } from './solve-summary.js';

/** Arrays are [B], with 0 for an invalid scenario. */
export interface Certificates {
  /** The gap that was asked for. */
  asked: number;
  upperBound: Float64Array;
  targetsImpossible: Uint32Array;
  /** The best answers that are known, and how near to the bounds they are. */
  goalValue: Float64Array;
  verdict: Verdict;
}

/** Has `fipdb` solve a problem and prove its answers, and keeps none of the powers. */
export async function findCertificates(
  solver: Solver,
  problem: Problem,
  options: SolveOptions & { certify: number },
): Promise<Certificates> {
  const tally = new Tally(shapeProblem(problem));
  const progress = showProgress();
  const own = { ...options, algorithm: 'fipdb', onProgress: progress.update } as const;
  await solver.stream(problem, (solution, first) => tally.add(solution, first), own).finally(progress.finish);
  return {
    asked: options.certify,
    upperBound: tally.upperBound!,
    targetsImpossible: tally.targetsImpossible!,
    goalValue: tally.goalValue,
    verdict: verdictOf(tally, options)!,
  };
}
