// Regenerates the F-IPDB paper's Table I and Fig. 2 on the stand-in layout of examples/seven-lines.yaml.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { createSolver } from '../dist/index.js';
import { provedBounds, sevenLines } from './paper-cases.js';
import { FIGURE_USERS, figureSvg, roughnessTable } from './paper-figure.js';
import { measure } from './paper-runs.js';
import { comparisonTables } from './paper-table.js';

const FULL = { runs: 30, maxUsers: 7 };
const QUICK = { runs: 3, maxUsers: 5 };

const { quick, output } = new Command('npm run paper --')
  .option('--quick', `${QUICK.runs} runs of up to ${QUICK.maxUsers} users, not ${FULL.runs} of up to ${FULL.maxUsers}`)
  .option('-o, --output <folder>', 'where to write the tables and the plot', 'build/paper')
  .exitOverride(({ exitCode }) => process.exit(exitCode && 2))
  .parse()
  .opts();
const { runs, maxUsers } = quick ? QUICK : FULL;
mkdirSync(output, { recursive: true });

// The only warning would be that the paper's algorithms run in float64, and not on simd.
const solver = await createSolver({ backend: 'simd', threads: 1, onWarning() {} });
// Unrecorded, so that no method is charged for compiling.
for (const users of [2, 5, 2]) await measure(solver, sevenLines(users), 2);
const cases = [];
for (let users = 2; users <= maxUsers; users++) {
  console.error(`${users} users, ${runs} runs`);
  const problem = sevenLines(users);
  cases.push({ users, problem, methods: await measure(solver, problem, runs) });
}
const figureCase = cases.find(({ users }) => users === FIGURE_USERS);
const roughness = await roughnessTable(solver, figureCase, runs);
// After the timed runs, whose compiled code this could disturb.
for (const each of cases) each.bounds = await provedBounds(solver, each.problem);
await solver.dispose();

const tables = [...comparisonTables(cases), roughness].join('\n\n');
writeFileSync(join(output, 'tables.md'), `${tables}\n`);
writeFileSync(join(output, 'paper-spectrum.svg'), figureSvg(figureCase));
console.log(tables);
console.error(`Wrote tables.md and paper-spectrum.svg to ${output}.`);
