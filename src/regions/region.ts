import { readBatch } from '../model/batch.js';
import { InputError } from '../model/errors.js';
import { flatPower } from '../model/feasible.js';
import { gainsPerScenario } from '../model/gains.js';
import { userBits } from '../model/score.js';
import { checkOption, wholeNumber } from '../model/options.js';
import { resolveSettings, type Result, UNCERTIFIED } from '../model/settings.js';
import type { Algorithm, Settings } from '../model/settings.js';
import { arraysOf, type ShapedProblem, shapeProblem, sliceProblem } from '../model/shape.js';
import type { Problem } from '../model/types.js';
import { findFault } from '../model/validate.js';
import { bestBaseline } from '../solve/baselines/best.js';
import type { SolveOptions, Solver, SolverOptions } from '../solve/options.js';
import { createSolver, prepareJob } from '../solve/solver.js';
import { REGION_FORMAT, REGION_VERSION } from './region-file.js';
import type { Region, RegionAxis, RegionCurve, RegionPoint } from './region-file.js';
import { sweep } from './region-sweep.js';

export interface RegionOptions
  extends SolverOptions, Partial<Omit<Settings, 'goal' | 'skipInvalid'>>, Pick<SolveOptions, 'signal' | 'onProgress'> {
  /** The user or users on the first axis, counted from 0. */
  x: number | readonly number[];
  /** Those on the second. */
  y: number | readonly number[];
  /** How many points to solve for each algorithm. Default 33. */
  points?: number;
  /** One curve is traced for each. Default: `algorithm` alone. */
  algorithms?: readonly Algorithm[];
  /** Which scenario of a batch. Default 0. */
  scenario?: number;
}

const DEFAULT_POINTS = 33;
const MOST_POINTS = 10_000;
/** Many weights lead to the same corner, give or take rounding. */
const LEAST_GAIN = 1e-5;
/** Every point has a copy of the gains, so a very large scenario is swept in several batches. */
const MOST_BATCH_GAINS = 2 ** 26;

function axisOf(option: 'x' | 'y', given: RegionOptions['x'], users: number, names?: readonly string[]): RegionAxis {
  const members = [...new Set([given ?? []].flat())].sort((a, b) => a - b);
  if (members.length === 0) throw new InputError(`${option} names no user. Give one, or a list.`);
  for (const n of members) checkOption(`A user of ${option}`, n ?? NaN, wholeNumber(0, users - 1));
  return { name: members.map((n) => names?.[n] ?? `user ${n}`).join(' + '), users: members };
}

function axesOf({ x, y }: RegionOptions, users: number, names?: readonly string[]): Region['axes'] {
  const axes: Region['axes'] = [axisOf('x', x, users, names), axisOf('y', y, users, names)];
  const shared = axes[0].users.find((n) => axes[1].users.includes(n));
  if (shared !== undefined)
    throw new InputError(`${names?.[shared] ?? `User ${shared}`} is on both axes. Put it on one.`);
  return axes;
}

function coordinates(axes: Region['axes'], bits: Float64Array): [number, number] {
  const [x, y] = axes.map(({ users }) => users.reduce((sum, n) => sum + bits[n], 0));
  return [x, y];
}

/** The points that no other betters on both axes. Those that miss other users' targets count only if all do. */
function boundaryOf(points: RegionPoint[]): RegionPoint[] {
  const met = points.filter(({ status }) => status !== 'targets-missed');
  const descending = (met.length > 0 ? met : points).sort((a, b) => b.bits[0] - a.bits[0] || b.bits[1] - a.bits[1]);
  const boundary: RegionPoint[] = [];
  for (const point of descending) {
    if (point.bits[1] > (boundary[0]?.bits[1] ?? -1) * (1 + LEAST_GAIN)) boundary.unshift(point);
  }
  return boundary;
}

async function trace(
  solver: Solver,
  scenario: ShapedProblem,
  axes: Region['axes'],
  count: number,
  options: SolveOptions & { algorithm: Algorithm },
): Promise<RegionCurve> {
  const { algorithm, onProgress } = options;
  const { users } = scenario;
  const favours = Array.from({ length: count }, (_, i) => i / (count - 1));
  const perBatch = Math.ceil(MOST_BATCH_GAINS / gainsPerScenario(scenario));
  const sides = axes.map((axis) => axis.users);
  const points: RegionPoint[] = [];
  for (;;) {
    const part = favours.splice(0, perBatch);
    const { backend } = await solver.stream(
      sweep(scenario, sides, part, algorithm),
      ({ bits, status }) => {
        status.forEach((each, b) => points.push({ bits: coordinates(axes, bits.subarray(b * users)), status: each }));
        onProgress?.({ done: points.length, total: count });
      },
      { ...options, onProgress: undefined },
    );
    if (favours.length === 0) return { algorithm, backend, points: boundaryOf(points) };
  }
}

/**
 * The rates that two users or groups can have together. Their own weights and minimum rates are set aside. Any other
 * user keeps its minimum rate or its fixed spectrum, and beyond that gives way to them.
 */
export async function rateRegion(problem: Problem, options: RegionOptions): Promise<Region> {
  const { signal, onProgress } = options;
  const settings = resolveSettings(
    {
      ...options,
      ...UNCERTIFIED,
      algorithm: options.algorithms?.[0] ?? options.algorithm,
      goal: 'weighted-sum',
      skipInvalid: false,
    },
    problem,
  );
  const whole = shapeProblem(problem);
  checkOption('scenario', options.scenario, wholeNumber(0, whole.scenarios - 1));
  checkOption('points', options.points, wholeNumber(2, MOST_POINTS));
  const count = options.points ?? DEFAULT_POINTS;
  const algorithms = [...new Set<Algorithm>(options.algorithms?.length ? options.algorithms : [settings.algorithm])];
  for (const algorithm of algorithms) {
    await prepareJob(problem, { ...settings, algorithm });
  }
  const axes = axesOf(options, whole.users, problem.names);
  const scenario = sliceProblem(whole, options.scenario ?? 0, 1);
  const batch = readBatch(scenario);
  const fault = findFault(batch, settings.budgetMode);
  if (fault) throw new InputError(fault);

  const curves: RegionCurve[] = [];
  const solver = await createSolver(options);
  let baseline: Result;
  try {
    const alone = { ...problem, ...arraysOf(scenario), cancellationDb: scenario.cancellationDb };
    baseline = await bestBaseline(solver, alone, { ...settings, algorithm: 'fipdb' }, { signal });
    for (const algorithm of algorithms) {
      const report: SolveOptions['onProgress'] = ({ done }) =>
        onProgress?.({ done: curves.length * count + done, total: algorithms.length * count });
      curves.push(await trace(solver, scenario, axes, count, { ...settings, algorithm, signal, onProgress: report }));
    }
  } finally {
    await solver.dispose();
  }
  const flat = coordinates(axes, userBits(batch, flatPower(batch, settings.budgetMode)));
  const { symbolRateHz } = problem;
  return {
    format: REGION_FORMAT,
    version: REGION_VERSION,
    axes,
    ...(symbolRateHz && { symbolRateHz }),
    settings,
    flat,
    baseline: { algorithm: baseline.settings.algorithm, bits: coordinates(axes, baseline.bits) },
    curves,
  };
}
