import { BEST_KNOWN } from './paper-cases.js';
import { FINE_IPDB, mean, METHODS } from './paper-runs.js';

const ALL = Object.keys(METHODS);
const EXACT = ALL.filter((name) => METHODS[name].budgetMode === 'exact');

export function markdownTable(title, header, rows) {
  const lines = [header, header.map(() => '---:'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  return `### ${title}\n\n${lines.join('\n')}`;
}

const percent = (share, digits) => `${(100 * share).toFixed(digits)}%`;
const meanMs = (results) => mean(results, ({ cpuMs }) => cpuMs);
const meanObjective = (results) => mean(results, ({ objective }) => objective[0]);

function timeRow({ methods }) {
  const unitMs = meanMs(methods[FINE_IPDB]);
  return ALL.map((name) =>
    name === FINE_IPDB ? `${unitMs.toFixed(0)} ms` : percent(meanMs(methods[name]) / unitMs, 1),
  );
}

function objectiveRow({ users, methods }) {
  const best = BEST_KNOWN[users];
  return [best.toFixed(2), ...ALL.map((name) => percent(meanObjective(methods[name]) / best, 2))];
}

function exactObjectiveRow({ methods, dualObjective }) {
  const best = Math.max(dualObjective, ...EXACT.flatMap((name) => methods[name].map(({ objective }) => objective[0])));
  return [best.toFixed(2), ...EXACT.map((name) => percent(meanObjective(methods[name]) / best, 2))];
}

function roundsRow({ methods }) {
  return ALL.map((name) => mean(methods[name], ({ rounds }) => rounds[0]).toFixed(0));
}

/** Table I, with each of its figures as a table of its own. */
export function comparisonTables(cases) {
  const table = (title, header, cellsOf) =>
    markdownTable(
      title,
      ['Users', ...header],
      cases.map((each) => [each.users, ...cellsOf(each)]),
    );
  return [
    table(`CPU time, as a share of ${FINE_IPDB}`, ALL, timeRow),
    table('Share of the best known value', ['Best', ...ALL], objectiveRow),
    table('Share of the best value found with exact budgets', ['Best', ...EXACT], exactObjectiveRow),
    table('Iterations or rounds', ALL, roundsRow),
  ];
}
