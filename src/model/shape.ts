import { formatShape, type ShapedArray, sliceRows, toShaped } from './arrays.js';
import { InputError } from './errors.js';
import type { ArrayInput, Problem, Shape } from './types.js';

type ArrayName = 'gain' | 'noise' | 'mask' | 'budget' | 'weight' | 'minBits' | 'fixed' | 'vectoringGroup';

/** A problem whose shapes agree. Every array has all its axes, some perhaps of length 1. Values are unchecked. */
export interface ShapedProblem extends Shape {
  /** Where these scenarios begin in the whole problem. */
  first: number;
  arrays: Record<ArrayName, ShapedArray> & Partial<Record<'budgetGroup' | 'groupBudget' | 'backOffMask', ShapedArray>>;
  gapDb: number;
  maxBitsPerTone: number;
  cancellationDb: number;
}

/** Pads an array's shape with leading axes, after checking that it broadcasts to `full`. */
export function broadcastable(name: string, input: ArrayInput, full: readonly number[]): ShapedArray {
  const array = toShaped(name, input);
  const shape = [...Array<number>(Math.max(0, full.length - array.shape.length)).fill(1), ...array.shape];
  if (shape.length > full.length || shape.some((length, axis) => length !== 1 && length !== full[axis])) {
    const axes = full.length === 3 ? 'scenarios, tones, users' : 'scenarios, users';
    throw new InputError(
      `${name} has shape ${formatShape(array.shape)}, which does not broadcast to ${formatShape(full)} (${axes}, as in gain). ` +
        `Give one number, ${full.at(-1)} values for the users, or the full shape.`,
    );
  }
  return { ...array, shape };
}

function shapeGain(input: ArrayInput): ShapedArray {
  const gain = toShaped('gain', input);
  const { shape } = gain;
  if (shape.length < 2 || shape.length > 4 || shape.at(-1) !== shape.at(-2) || shape.includes(0)) {
    throw new InputError(
      `gain has shape ${formatShape(shape)}. Give [scenarios,tones,users,users], [tones,users,users] or [users,users], ` +
        'with no empty axis, and the receiver and the transmitter as the last two.',
    );
  }
  return { ...gain, shape: [...Array<number>(4 - shape.length).fill(1), ...shape] };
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

/** Checks a problem's shapes and scalars, and fills in its defaults. It reads no array from a file. */
export function shapeProblem(problem: Problem): ShapedProblem {
  for (const name of ['gain', 'noise', 'budget'] as const) {
    if (name === 'budget' && (problem.groupBudget ?? problem.budgetGroup) !== undefined) continue;
    if (problem?.[name] === undefined) throw new InputError(`The problem has no ${name}. Give gain, noise and budget.`);
  }
  const gain = shapeGain(problem.gain);
  const [scenarios, tones, users] = gain.shape;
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
    arrays: {
      gain,
      noise: perTone('noise', problem.noise),
      mask: perTone('mask', problem.mask ?? Infinity),
      ...(problem.backOffMask !== undefined && { backOffMask: perTone('backOffMask', problem.backOffMask) }),
      budget: perUser('budget', problem.budget ?? Infinity),
      ...shapeGroups(problem, scenarios, users),
      weight: perUser('weight', problem.weight ?? 1),
      minBits: perUser('minBits', problem.minBits ?? 0),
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
