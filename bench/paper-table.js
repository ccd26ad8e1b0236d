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
  const cell = (share) => (share < 0.0005 ? '< 0.1%' : percent(share, 1));
  return ALL.map((name) => (name === FINE_IPDB ? `${unitMs.toFixed(0)} ms` : cell(meanMs(methods[name]) / unitMs)));
}

/** The bound is rounded up and the best value down, so that the optimum lies between them as printed. */
function shareRow({ methods, bounds }, budgetMode, names) {
  const { bound, best } = bounds[budgetMode];
  const ends = [Math.floor(100 * best), Math.ceil(100 * bound)].map((end) => (end / 100).toFixed(2));
  return [...ends, ...names.map((name) => percent(meanObjective(methods[name]) / bound, 2))];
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
    table('Share of the bound with exact budgets', ['Best', 'Bound', ...EXACT], (each) =>
      shareRow(each, 'exact', EXACT),
    ),
    table('Share of the bound with upper limits', ['Best', 'Bound', ...ALL], (each) => shareRow(each, 'at-most', ALL)),
    table('Iterations or rounds', ALL, roundsRow),
  ];
}
