// `fipdb check --certify`: how near to the optimum powers from anywhere are.
import { addCertificate, blankVerdict, gapOf, type Verdict } from '../../solve/bound/verdict.js';
import type { Scored } from '../../input/recheck.js';
import type { Problem } from '../../model/types.js';
import type { SolveOptions, SolverOptions } from '../../solve/options.js';
import { createSolver } from '../../solve/solver.js';
import { untilInterrupted } from '../interrupt.js';
import { warn } from '../progress.js';
import { findCertificates } from './certificates.js';

export interface Grade {
  goal: NonNullable<SolveOptions['goal']>;
  certify: number;
  /** [B]. A scenario whose powers are not feasible has no goal value and no gap. */
  goalValue: (number | null)[];
  upperBound: number[];
  gap: (number | null)[];
  targetsImpossible: number[];
  /** The mean over the graded scenarios of the goal's value as a share of its bound. */
  meanShare: number;
  /** On the given powers, and on the best that `fipdb` finds, which shows how tight the bounds are. */
  verdict: Verdict;
  bestVerdict: Verdict;
}

/** Ctrl-C ends the work, and the powers are graded against the bounds so far. */
export async function gradePowers(
  problem: Problem,
  scored: (Scored | undefined)[],
  options: SolveOptions & SolverOptions & Pick<Grade, 'goal' | 'certify'>,
): Promise<Grade> {
  const { goal, certify } = options;
  const solver = await createSolver({ threads: options.threads, onWarning: warn });
  const found = await untilInterrupted((signal) =>
    findCertificates(solver, problem, { ...options, signal, skipInvalid: true }),
  ).finally(() => solver.dispose());

  const upperBound = Array.from(found.upperBound);
  const verdict = blankVerdict();
  let shares = 0;
  const gap = upperBound.map((bound, b) => {
    const own = scored[b];
    if (!own) return null;
    addCertificate(verdict, certify, { ...own, upperBound: bound, isImpossible: found.targetsImpossible[b] > 0 });
    if (!own.isMet) return null;
    shares += 1 / (1 + gapOf(own.goalValue, bound));
    return gapOf(own.goalValue, bound);
  });
  return {
    goal,
    certify,
    goalValue: upperBound.map((_, b) => scored[b]?.goalValue ?? null),
    upperBound,
    gap,
    targetsImpossible: Array.from(found.targetsImpossible),
    meanShare: shares / (verdict.graded || 1),
    verdict,
    bestVerdict: found.verdict,
  };
}
