import { openAtomicFile } from '../../formats/node/atomic-file.js';
import { rateMbps } from '../../formats/results/members.js';
import type { Region } from '../../regions/region-file.js';
import { rateRegion, type RegionOptions } from '../../regions/region.js';
import { heap } from '../../model/arena.js';
import { expand, sliceRows } from '../../model/arrays.js';
import { InputError } from '../../model/errors.js';
import { goalOf } from '../../model/goals/index.js';
import { checkOption, wholeNumber } from '../../model/options.js';
import { shapeProblem } from '../../model/shape.js';
import type { Problem } from '../../model/types.js';
import type { InputFlags } from '../input-flags.js';
import { openInput } from '../input.js';
import { untilInterrupted } from '../interrupt.js';
import { withPlanningFlags } from '../planning-flags.js';
import type { PlanningFlags } from '../planning-input.js';
import { readFlag, selectUsers } from '../planning-users.js';
import { showProgress, warn } from '../progress.js';
import type { MachineFlags, SettingFlags } from '../solver-flags.js';
import { formatTable } from '../table.js';

interface RegionFlags
  extends
    InputFlags,
    PlanningFlags,
    MachineFlags,
    SettingFlags,
    Pick<RegionOptions, 'points' | 'algorithms' | 'scenario'> {
  x?: string;
  y?: string;
  output?: string;
  json?: boolean;
}

/** The users on each axis. It warns of any that are on neither, and have nothing to keep them on the air. */
function chooseSides(problem: Problem, flags: RegionFlags): [number[], number[]] {
  const { arrays, scenarios, users } = shapeProblem(problem);
  checkOption('--scenario', flags.scenario, wholeNumber(0, scenarios - 1));
  const [fixed, minBits] = [arrays.fixed, arrays.minBits].map((array) =>
    expand(sliceRows(array, flags.scenario ?? 0, 1), [1, users], heap),
  );
  const freeBesides = (taken: number[] = []): number[] =>
    [...fixed.keys()].filter((n) => !fixed[n] && !taken.includes(n));
  const [givenX, givenY] = (['x', 'y'] as const).map((axis) => {
    const text = flags[axis];
    return text === undefined ? undefined : readFlag(`--${axis}`, () => selectUsers(text, users, problem.names));
  });
  const x = givenX ?? freeBesides(givenY).slice(0, givenY ? users : 1);
  const y = givenY ?? freeBesides(x);
  if (x.length === 0 || y.length === 0) {
    throw new InputError('A region needs users on both axes, and none is left for one. Choose them with --x and --y.');
  }
  const idle = freeBesides([...x, ...y]).filter((n) => !minBits[n]).length;
  if (idle > 0) {
    warn(`Users on neither axis go silent: ${idle} of ${users}. To keep them on, give them --min-rate or --fixed.`);
  }
  return [x, y];
}

function regionTable({ axes, curves, flat, symbolRateHz }: Region): string {
  const unit = symbolRateHz ? 'Mbit/s' : 'bits/symbol';
  const cells = (bits: number[]): string[] =>
    bits.map((value) => (symbolRateHz ? rateMbps(value, symbolRateHz) : value).toFixed(3));
  const rows = curves.flatMap(({ algorithm, points }) =>
    points.map(({ status, bits }) => [algorithm, status, ...cells(bits)]),
  );
  return [
    ...axes.map(({ name }, axis) => formatTable([`${'xy'[axis]}:`, name], [], 2)),
    '',
    formatTable(['algorithm', 'status', `x, ${unit}`, `y, ${unit}`], rows, 2),
    '',
    `Flat spectra give ${cells(flat).join(' and ')} ${unit}.`,
  ].join('\n');
}

/** Ctrl-C stops the search, and the points so far are written as usual. */
export function runRegion(path: string, flags: RegionFlags): Promise<void> {
  if (flags.goal && !goalOf(flags.goal).isObjective) throw new InputError('A region has no goal. Leave out --goal.');
  if (flags.output !== undefined && !/\.json$/i.test(flags.output)) {
    throw new InputError(`Cannot write ${flags.output}: a region file is JSON. End its name in .json.`);
  }
  return untilInterrupted(async (signal) => {
    const input = await openInput(path, flags);
    const problem = await withPlanningFlags(input.problem, flags);
    const [x, y] = chooseSides(problem, flags);
    const file = flags.output === undefined ? undefined : openAtomicFile(flags.output);
    const progress = showProgress();
    try {
      const region = await rateRegion(problem, {
        ...flags,
        x,
        y,
        signal,
        onProgress: progress.update,
        onWarning: warn,
      });
      progress.finish();
      file?.write(`${JSON.stringify(region)}\n`);
      file?.commit();
      console.log(flags.json ? JSON.stringify(region) : regionTable(region));
    } finally {
      progress.finish();
      file?.abandon();
      input.close();
    }
  });
}
