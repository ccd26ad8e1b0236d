import { readFileSync } from 'node:fs';
import { internals } from './paper-internals.js';

const { binderProblem, objectives, parseBinder, readBatch, resolveSettings, runBaseline, shapeProblem, userBits } =
  internals;

/** Weighted bits per symbol by number of users, from dual decomposition with budgets as upper limits. */
export const BEST_KNOWN = { 2: 2796.26, 3: 4785.96, 4: 6855.26, 5: 7535.07, 6: 8775.46, 7: 10139.37 };

/** The problem of the first `users` of the seven lines. */
export function sevenLines(users) {
  const binder = parseBinder(readFileSync(new URL('../examples/seven-lines.yaml', import.meta.url), 'utf8'));
  return binderProblem({ ...binder, lines: binder.lines.slice(0, users) });
}

/** What the dual search of `osb` reaches with exact budgets. It is called directly, to get past its limit of four users. */
export async function dualSearch(problem) {
  const scenario = readBatch(shapeProblem(problem));
  const { power } = await runBaseline(scenario, {
    settings: resolveSettings({ algorithm: 'osb', budgetMode: 'exact' }),
    stop: { reason: () => undefined, breathe: async () => {} },
  });
  return objectives(scenario, userBits(scenario, power))[0];
}
