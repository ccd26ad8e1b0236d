import { readFileSync } from 'node:fs';
import { binderProblem, parseBinder } from '../dist/index.js';

const ASKED_GAP = 1e-4;

/** The problem of the first `users` of the seven lines. */
export function sevenLines(users) {
  const binder = parseBinder(readFileSync(new URL('../examples/seven-lines.yaml', import.meta.url), 'utf8'));
  return binderProblem({ ...binder, lines: binder.lines.slice(0, users) });
}

/** For each budget mode, the proved bound in weighted bits per symbol, and the best value found while proving it. */
export async function provedBounds(solver, problem) {
  const bounds = {};
  for (const budgetMode of ['at-most', 'exact']) {
    const { upperBound, objective } = await solver.solve(problem, { budgetMode, certify: ASKED_GAP });
    bounds[budgetMode] = { bound: upperBound[0], best: objective[0] };
  }
  return bounds;
}
