import { resolveSettings, type Result } from '../../model/settings.js';
import type { Improvement, SolveOptions, Solver } from '../../solve/options.js';
import { countOf } from '../numbers.js';
import type { Step } from './convergence-chart.js';
import { aimOf, type ShownScenario } from './scenario.js';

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
  scenario: ShownScenario,
  options: SolveOptions,
  onStep?: (best: Improvement, steps: Step[]) => void,
): Promise<Climb> {
  const steps: Step[] = [];
  const aim = aimOf(scenario, resolveSettings(options, scenario.problem));
  const result = await solver.solve(scenario.problem, {
    ...options,
    onImprovement(best) {
      steps.push({ rounds: best.rounds, value: aim.of(best) });
      onStep?.(best, steps);
    },
  });
  if (steps.length > 0) steps.push({ rounds: result.rounds[0], value: aim.of(result) });
  return { result, steps };
}

/** How a solve ended, as a sentence. */
export function ending({ status, rounds, settings }: Result): string {
  return `${ENDINGS[status[0]]} after ${countOf(rounds[0], settings.algorithm === 'fipdb' ? 'round' : 'iteration')}.`;
}
