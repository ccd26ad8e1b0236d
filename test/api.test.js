// What programs and scripts rely on. A release may add to these lists, and never takes from them.
import { expect, test } from 'vitest';
import { createProgram } from '../src/cli/program.js';
import * as main from '../src/index.js';
import * as node from '../src/node.js';

test('the exports', () => {
  expect(Object.keys(main).sort()).toMatchInlineSnapshot(`
    [
      "BackendError",
      "InputError",
      "binderProblem",
      "chooseBackOff",
      "createSolver",
      "parseBinder",
      "rateRegion",
      "solve",
    ]
  `);
  expect(
    Object.keys(node)
      .filter((name) => node[name] !== main[name])
      .sort(),
  ).toMatchInlineSnapshot(`
    [
      "openProblem",
      "openStudy",
      "readResult",
      "runStudy",
      "writeProblem",
      "writeResult",
    ]
  `);
  expect(node).toMatchObject({ ...main });
});

test('a solver, a result and the default settings', async () => {
  const solver = await main.createSolver({ backend: 'reference' });
  const result = await solver.solve({ gain: [[1]], noise: 1, budget: 1 });
  expect(Object.keys(solver).sort()).toEqual(['dispose', 'solve', 'stream']);
  expect(Object.keys(result).sort().join(' ')).toMatchInlineSnapshot(
    `"backend bits device faults goalValue heldBack objective power rounds scenarios seconds settings shortfall status tones users"`,
  );
  expect(result.settings).toMatchInlineSnapshot(`
    {
      "algorithm": "fipdb",
      "approximations": 1,
      "budgetMode": "at-most",
      "effort": "normal",
      "equalize": true,
      "goal": "weighted-sum",
      "granularityDb": 1,
      "init": "equal",
      "maxRounds": null,
      "minRateMode": "floor",
      "seed": 1,
      "skipInvalid": false,
      "tolerance": null,
      "wholeBits": false,
    }
  `);
});

test('the commands, their arguments and their flags', async () => {
  const describeFlag = ({ flags, argChoices }) => `  ${flags}${argChoices ? ` ${argChoices.join('|')}` : ''}`;
  const lines = createProgram().commands.flatMap((command) => [
    `${command.name()} ${command.usage()}`,
    ...command.options.map(describeFlag).sort(),
  ]);
  await expect(`${lines.join('\n')}\n`).toMatchFileSnapshot('pinned/commands.txt');
});
