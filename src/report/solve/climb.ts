import type { Result } from '../../problem/settings.js';
import type { Improvement, SolveOptions, Solver } from '../../solver/options.js';
import { countOf } from '../numbers.js';
import type { Step } from './convergence-chart.js';
import type { Scenario } from './scenario.js';

const ENDINGS = {
  converged: 'It converged',
  'round-limit': 'It reached the round limit',
  deadline: 'It reached its deadline',
  aborted: 'It was stopped',
  'targets-missed': 'It could not meet every target, and ended',
  invalid: 'It found the scenario invalid',
};

/** A solve, and the steps by which it got there. Only `fipdb` reports steps. */
export interface Climb {
  result: Result;
  steps: Step[];
}

/** Solves a scenario. `onStep` hears of each better point, with the steps so far. */
export async function climb(
  solver: Solver,
  { problem }: Scenario,
  options: SolveOptions,
  onStep?: (best: Improvement, steps: Step[]) => void,
): Promise<Climb> {
  const steps: Step[] = [];
  const result = await solver.solve(problem, {
    ...options,
    onImprovement(best) {
      steps.push({ rounds: best.rounds, bits: best.bits });
      onStep?.(best, steps);
    },
  });
  if (steps.length > 0) steps.push({ rounds: result.rounds[0], bits: result.bits });
  return { result, steps };
}

/** How a solve ended, as a sentence. */
export function ending({ status, rounds, settings }: Result): string {
  return `${ENDINGS[status[0]]} after ${countOf(rounds[0], settings.algorithm === 'fipdb' ? 'round' : 'iteration')}.`;
}
