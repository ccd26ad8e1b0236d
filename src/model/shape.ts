import { formatShape, type ShapedArray, sizeOf, sliceRows, toShaped } from './arrays.js';
import { InputError } from './errors.js';
import type { ArrayInput, GainShape, GainView, Problem } from './types.js';

type OptionalName =
  | 'pathIndex'
  | 'coupling'
  | 'selfGain'
  | 'budgetGroup'
  | 'groupBudget'
  | 'limitGain'
  | 'limit'
  | 'amplifierInefficiency'
  | 'circuitPower'
  | 'ceilingBits'
  | 'backOffMask';
type ArrayName = 'pathGain' | 'noise' | 'mask' | 'budget' | 'weight' | 'minBits' | 'fixed' | 'vectoringGroup';

/** A problem whose shapes agree. Every array has all its axes, some perhaps of length 1. Values are unchecked. */
export interface ShapedProblem extends GainShape {
  /** Where these scenarios begin in the whole problem. */
  first: number;
  /** Dense gains are a `pathGain` of [B,K,N²]. */
  arrays: Record<ArrayName, ShapedArray> & Partial<Record<OptionalName, ShapedArray>>;
  gapDb: number;
  maxBitsPerTone: number;
  cancellationDb: number;
}

function padded(shape: readonly number[], axes: number): number[] {
  return [...Array<number>(Math.max(0, axes - shape.length)).fill(1), ...shape];
}

function broadcastsTo(shape: readonly number[], full: readonly number[]): boolean {
  return shape.length === full.length && shape.every((length, axis) => length === 1 || length === full[axis]);
}

/** Pads an array's shape with leading axes, after checking that it broadcasts to `full`. */
export function broadcastable(name: string, input: ArrayInput, full: readonly number[]): ShapedArray {
  const array = toShaped(name, input);
  const shape = padded(array.shape, full.length);
  if (!broadcastsTo(shape, full)) {
    const axes = full.length === 3 ? 'scenarios, tones, users' : 'scenarios, users';
    throw new InputError(
      `${name} has shape ${formatShape(array.shape)}, which does not broadcast to ${formatShape(full)} (${axes}, as in gain). ` +
        `Give one number, ${full.at(-1)} values for the users, or the full shape.`,
    );
  }
  return { ...array, shape };
}

type ShapedGains = GainShape & { arrays: Pick<ShapedProblem['arrays'], 'pathGain' | 'pathIndex' | 'coupling'> };

function shapeDense(input: ArrayInput): ShapedGains {
  const gain = toShaped('gain', input);
  const { shape } = gain;
  if (shape.length < 2 || shape.length > 4 || shape.at(-1) !== shape.at(-2) || shape.includes(0)) {
    throw new InputError(
      `gain has shape ${formatShape(shape)}. Give [scenarios,tones,users,users], [tones,users,users] or [users,users], ` +
        'with no empty axis, and the receiver and the transmitter as the last two.',
    );
  }
  const [scenarios, tones, users] = padded(shape, 4);
  return { scenarios, tones, users, arrays: { pathGain: { ...gain, shape: [scenarios, tones, users * users] } } };
}

function shapeFactors(given: Record<'pathGain' | 'pathIndex' | 'coupling', ArrayInput>): ShapedGains {
  const stated: string[] = [];
  const [pathGain, pathIndex, coupling] = Object.entries(given).map(([name, input]) => {
    const array = toShaped(name, input);
    stated.push(`${name} ${formatShape(array.shape)}`);
    return { ...array, shape: padded(array.shape, 3) };
  });
  const [, tones, paths] = pathGain.shape;
  const scenarios = Math.max(pathGain.shape[0], pathIndex.shape[0], coupling.shape[0]);
  const users = Math.max(...pathIndex.shape.slice(1), ...coupling.shape.slice(1));
  const pairs = [scenarios, users, users];
  const fits = ({ shape }: ShapedArray, full: number[]): boolean => broadcastsTo(shape, full) && !shape.includes(0);
  if (!fits(pathGain, [scenarios, tones, paths]) || !fits(pathIndex, pairs) || !fits(coupling, pairs)) {
    throw new InputError(
      `The factors of the gains have the shapes ${stated.join(', ')}. Give pathGain as [scenarios,tones,paths] and the ` +
        'other two as [scenarios,users,users], with no empty axis. Leave out the first axis of one that all scenarios share.',
    );
  }
  return { scenarios, tones, users, paths, arrays: { pathGain, pathIndex, coupling } };
}

/** Checks the shapes of a problem's gains, which decide its scenarios, tones and users. */
export function shapeGains({ gain, pathGain, pathIndex, coupling }: Partial<Problem>): ShapedGains {
  const factor = Object.entries({ path_gain: pathGain, path_index: pathIndex, coupling }).find(
    ([, input]) => input !== undefined,
  )?.[0];
  if (gain !== undefined && factor) {
    throw new InputError(
      `The problem has both gain and ${factor}. Give either gain, or its factors path_gain, path_index and coupling.`,
    );
  }
  const viewed = (gain as GainView | undefined)?.factors;
  if (gain !== undefined) return viewed ? shapeGains(viewed) : shapeDense(gain);
  if (pathGain !== undefined && pathIndex !== undefined)
    return shapeFactors({ pathGain, pathIndex, coupling: coupling ?? 1 });
  throw new InputError(
    factor
      ? `The problem has ${factor} but no ${pathGain === undefined ? 'path_gain' : 'path_index'}. Factored gains need ` +
          'path_gain [scenarios,tones,paths] and path_index [scenarios,users,users].'
      : 'The problem has no gain. Give gain, noise and budget.',
  );
}

function scalar(name: string, value: unknown, isValid: (value: number) => boolean, cure: string): number {
  if (typeof value !== 'number' || !isValid(value)) throw new InputError(`${name} is ${String(value)}. Give ${cure}.`);
  return value;
}

/** One budget for the groups broadcasts to as many as there can be. */
function shapeGroups(
  { budgetGroup, groupBudget }: Problem,
  scenarios: number,
  users: number,
): Partial<ShapedProblem['arrays']> {
  if (budgetGroup === undefined && groupBudget === undefined) return {};
  if (budgetGroup === undefined || groupBudget === undefined) {
    throw new InputError(
      `The problem has ${budgetGroup === undefined ? 'group_budget but no budget_group' : 'budget_group but no group_budget'}. ` +
        "Give both: each user's group from 1 on, or 0 for none, and each group's watts.",
    );
  }
  const budgets = toShaped('groupBudget', groupBudget);
  const [groups = 1, rows = 1, ...rest] = [...budgets.shape].reverse();
  if (rest.length > 0 || groups === 0 || (rows !== 1 && rows !== scenarios)) {
    throw new InputError(
      `groupBudget has shape ${formatShape(budgets.shape)}. Give one number, one for each group, or [${scenarios},groups].`,
    );
  }
  return {
    budgetGroup: broadcastable('budgetGroup', budgetGroup, [scenarios, users]),
    groupBudget: { ...budgets, shape: [rows, groups] },
  };
}

function shapeLimits(
  { limitGain, limit }: Problem,
  scenarios: number,
  users: number,
): Partial<ShapedProblem['arrays']> {
  if (limitGain === undefined && limit === undefined) return {};
  const cure = `Give limit_gain as [limits,${users}] and limit as [limits], or either with a first axis of ${scenarios} scenarios.`;
  if (limitGain === undefined || limit === undefined) {
    throw new InputError(
      `The problem has ${limit === undefined ? 'limit_gain but no limit' : 'limit but no limit_gain'}. ${cure}`,
    );
  }
  const [gains, most] = [toShaped('limitGain', limitGain), toShaped('limit', limit)];
  const [gainShape, shape] = [padded(gains.shape, 3), padded(most.shape, 2)];
  const rows = gainShape[1];
  if (rows === 0 || !broadcastsTo(gainShape, [scenarios, rows, users]) || !broadcastsTo(shape, [scenarios, rows])) {
    throw new InputError(
      `limit_gain has shape ${formatShape(gains.shape)}, and limit ${formatShape(most.shape)}. ${cure}`,
    );
  }
  return { limitGain: { ...gains, shape: gainShape }, limit: { ...most, shape } };
}

function shapeCircuitPower(input: ArrayInput, scenarios: number): ShapedArray {
  const array = toShaped('circuitPower', input);
  const count = sizeOf(array.shape);
  if (count === 1 || (count === scenarios && array.shape[0] === count)) return { ...array, shape: [count] };
  throw new InputError(
    `circuitPower has shape ${formatShape(array.shape)}. Give one number, or one for each of the ${scenarios} scenarios.`,
  );
}

/** Whether a problem has shared budgets or limits, which may take the place of the users' own budgets. */
export function statesLimits({ budgetGroup, groupBudget, limitGain, limit }: Partial<Problem>): boolean {
  return (budgetGroup ?? groupBudget ?? limitGain ?? limit) !== undefined;
}

/** Checks a problem's shapes and scalars, and fills in its defaults. It reads no array from a file. */
export function shapeProblem(problem: Problem): ShapedProblem {
  const gains = shapeGains(problem ?? {});
  for (const name of ['noise', 'budget'] as const) {
    if (name === 'budget' && statesLimits(problem)) continue;
    if (problem[name] === undefined) throw new InputError(`The problem has no ${name}. Give gain, noise and budget.`);
  }
  const { scenarios, tones, users } = gains;
  const { amplifierInefficiency, circuitPower } = problem;
  const perTone = (name: string, input: ArrayInput): ShapedArray =>
    broadcastable(name, input, [scenarios, tones, users]);
  const perUser = (name: string, input: ArrayInput): ShapedArray => broadcastable(name, input, [scenarios, users]);
  if (problem.names && problem.names.length !== users) {
    throw new InputError(`names has ${problem.names.length} entries. Give one for each of the ${users} users.`);
  }
  if (problem.vectoringGroup !== undefined && problem.cancellationDb === undefined) {
    throw new InputError('The problem has vectoring groups but no cancellation. Say how many dB they cancel.');
  }
  return {
    first: 0,
    scenarios,
    tones,
    users,
    paths: gains.paths,
    arrays: {
      ...gains.arrays,
      ...(problem.selfGain !== undefined && { selfGain: perTone('selfGain', problem.selfGain) }),
      noise: perTone('noise', problem.noise),
      mask: perTone('mask', problem.mask ?? Infinity),
      ...(problem.backOffMask !== undefined && { backOffMask: perTone('backOffMask', problem.backOffMask) }),
      budget: perUser('budget', problem.budget ?? Infinity),
      ...shapeGroups(problem, scenarios, users),
      ...shapeLimits(problem, scenarios, users),
      ...(amplifierInefficiency !== undefined && {
        amplifierInefficiency: perUser('amplifierInefficiency', amplifierInefficiency),
      }),
      ...(circuitPower !== undefined && { circuitPower: shapeCircuitPower(circuitPower, scenarios) }),
      weight: perUser('weight', problem.weight ?? 1),
      minBits: perUser('minBits', problem.minBits ?? 0),
      ...(problem.ceilingBits !== undefined && { ceilingBits: perUser('ceilingBits', problem.ceilingBits) }),
      fixed: perUser('fixed', problem.fixed ?? 0),
      vectoringGroup: perUser('vectoringGroup', problem.vectoringGroup ?? 0),
    },
    gapDb: scalar('The gap (gap_db)', problem.gapDb ?? 0, (db) => Math.abs(db) <= 1000, 'a number of dB, such as 12.9'),
    maxBitsPerTone: scalar(
      'The cap on bits per tone',
      problem.maxBitsPerTone ?? Infinity,
      (bits) => bits > 0,
      'a positive number, such as 15',
    ),
    cancellationDb: scalar('The cancellation', problem.cancellationDb ?? 0, (db) => db >= 0, '0 dB or more'),
  };
}

/** `count` scenarios of a problem from its scenario `first`, without copying. */
export function sliceProblem(problem: ShapedProblem, first: number, count: number): ShapedProblem {
  const arrays = { ...problem.arrays };
  for (const name of Object.keys(arrays) as ArrayName[]) {
    arrays[name] = sliceRows(arrays[name], first, count);
  }
  return { ...problem, first: problem.first + first, scenarios: count, arrays };
}

/** The reverse of `shapeProblem`, for its arrays. Spread over a problem, they replace its gains in either form. */
export function arraysOf({ arrays, tones, users, paths }: ShapedProblem): Problem {
  if (paths) return { ...arrays, gain: undefined };
  const gain = { ...arrays.pathGain, shape: [arrays.pathGain.shape[0], tones, users, users] };
  return { ...arrays, gain, pathGain: undefined };
}
