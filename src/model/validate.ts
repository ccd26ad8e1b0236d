import { formatShape, sizeOf } from './arrays.js';
import { scenarioOf } from './batch.js';
import { InputError } from './errors.js';
import { loadsOf } from './limits.js';
import { type Goal, GOALS, type Settings } from './settings.js';
import type { ShapedProblem } from './shape.js';
import { goalOf } from './goals/index.js';
import type { Batch, BudgetMode, FloatArray } from './types.js';

/** How far, relatively, a user's power may lie from its budget. */
export const BUDGET_TOLERANCE = 1e-12;

type Axis = 'tone' | 'path' | 'user' | 'receiver' | 'transmitter';

interface Rule {
  name:
    | 'pathGain'
    | 'coupling'
    | 'selfGain'
    | 'noise'
    | 'mask'
    | 'budget'
    | 'weight'
    | 'minBits'
    | 'ceilingBits'
    | 'fixed'
    | 'amplifierInefficiency'
    | 'circuitPower';
  /** Those that follow the scenario. */
  axes: Axis[];
  least: number;
  most: number;
  cure: string;
  /** What to do about a negative value, which is nearly always one in dB. */
  fromDb?: string;
}

const FINITE = Number.MAX_VALUE;
const FROM_DBM = 'It looks like dBm: convert to watts with 10^((x - 30)/10).';

const GAIN = {
  least: 0,
  most: FINITE,
  cure: 'Give a finite linear power gain, or 0 where there is no path.',
  fromDb: 'It looks like dB: convert to linear power with 10^(x/10).',
};

const RULES: Rule[] = [
  { name: 'pathGain', axes: ['tone', 'path'], ...GAIN },
  { name: 'coupling', axes: ['receiver', 'transmitter'], ...GAIN },
  { name: 'selfGain', axes: ['tone', 'user'], ...GAIN },
  {
    name: 'noise',
    axes: ['tone', 'user'],
    least: Number.MIN_VALUE,
    most: FINITE,
    cure: 'Give a finite, positive noise power in watts per tone.',
    fromDb: FROM_DBM,
  },
  {
    name: 'mask',
    axes: ['tone', 'user'],
    least: 0,
    most: Infinity,
    cure: 'Give watts per tone, or Inf for no mask.',
    fromDb: FROM_DBM,
  },
  { name: 'fixed', axes: ['user'], least: 0, most: 1, cure: 'Give 1 for a fixed user and 0 for the others.' },
  {
    name: 'budget',
    axes: ['user'],
    least: 0,
    most: FINITE,
    cure: 'Give a finite budget in watts, or a group or a limit that holds the user, and a fixed user a finite mask.',
    fromDb: FROM_DBM,
  },
  {
    name: 'weight',
    axes: ['user'],
    least: 0,
    most: FINITE,
    cure: 'Give a finite weight of 0 or more.',
    fromDb: 'It looks like dB: give linear weights of 0 or more.',
  },
  { name: 'minBits', axes: ['user'], least: 0, most: FINITE, cure: 'Give a finite number of bits per symbol, or 0.' },
  {
    name: 'ceilingBits',
    axes: ['user'],
    least: Number.MIN_VALUE,
    most: Infinity,
    cure: 'Give a positive number of bits per symbol, or Inf for no ceiling.',
  },
  {
    name: 'amplifierInefficiency',
    axes: ['user'],
    least: 0,
    most: FINITE,
    cure: 'Give the watts that are drawn for each that is sent, such as 2.5 for an efficiency of 40%.',
  },
  {
    name: 'circuitPower',
    axes: [],
    least: Number.MIN_VALUE,
    most: FINITE,
    cure: 'Give a finite, positive power in watts.',
    fromDb: FROM_DBM,
  },
];

function firstOutside(values: FloatArray, least: number, most: number): number {
  for (let i = 0, { length } = values; i < length; i++) {
    const value = values[i];
    if (!(value >= least && value <= most)) return i;
  }
  return -1;
}

/** Names place `at` of a scenario's array as the user would index it. */
function placeOf({ first, tones, users, paths }: Batch, name: string, axes: Axis[], at: number): string {
  const isDense = name === 'pathGain' && !paths;
  const own: Axis[] = isDense ? ['tone', 'receiver', 'transmitter'] : axes;
  const lengths = own.map((axis) => (axis === 'tone' ? tones : axis === 'path' ? paths! : users));
  const index = lengths.map((length, axis) => Math.floor(at / sizeOf(lengths.slice(axis + 1))) % length);
  return `${isDense ? 'gain' : name}${formatShape([first, ...index])} (scenario, ${own.join(', ')})`;
}

function findBadValue(scenario: Batch, rule: Rule): string | undefined {
  const values = scenario[rule.name];
  const at = values ? firstOutside(values, rule.least, rule.most) : -1;
  if (!values || at < 0) return undefined;
  const cure = (values[at] < 0 && rule.fromDb) || rule.cure;
  return `${placeOf(scenario, rule.name, rule.axes, at)} is ${Number(values[at].toPrecision(6))}. ${cure}`;
}

function firstBadIndex({ paths = 0, pathIndex }: Batch): number {
  for (let at = 0; pathIndex && at < pathIndex.length; at++)
    if (!(pathIndex[at] >>> 0 === pathIndex[at] && pathIndex[at] < paths)) return at;
  return -1;
}

function findBadIndex(scenario: Batch): string | undefined {
  const { paths = 0, pathIndex = [] } = scenario;
  const at = firstBadIndex(scenario);
  if (at < 0) return undefined;
  return (
    `${placeOf(scenario, 'pathIndex', ['receiver', 'transmitter'], at)} is ${pathIndex[at]}. ` +
    `Each path_index is a whole number from 0 to ${paths - 1}, for one of the ${paths} paths.` +
    (pathIndex[at] === paths ? ' If yours count from 1, as in MATLAB, subtract 1.' : '')
  );
}

/** With exact budgets, names a user of the scenario whose mask cannot hold its budget. */
function findUnspendableBudget(scenario: Batch): string | undefined {
  const { first, tones, users, mask, budget } = scenario;
  for (let n = 0; n < users; n++) {
    let room = 0;
    for (let k = 0; k < tones; k++) room += mask[k * users + n];
    if (room < budget[n] * (1 - BUDGET_TOLERANCE / 2)) {
      return (
        `budget[${first},${n}] (scenario, user) is ${budget[n]} W, but its mask holds only ${room} W. ` +
        'Lower the budget, raise the mask, or use the budget mode at-most.'
      );
    }
  }
  return undefined;
}

function findBadLimit(scenario: Batch): string | undefined {
  const { first, users, budget, fixed, budgetGroup = [], groups = 0, limitGain, limit } = scenario;
  if (!limitGain || !limit) return undefined;
  const n = budgetGroup.findIndex((group) => !(Number.isInteger(group) && group >= 0 && group <= groups));
  if (n >= 0) {
    return `budgetGroup[${first},${n}] (scenario, user) is ${budgetGroup[n]}. Give a whole number from 1 to ${groups}, for a place in groupBudget, or 0 for no group.`;
  }
  const at = firstOutside(limitGain, 0, FINITE);
  if (at >= 0) {
    const place = formatShape([first, Math.floor(at / users) - groups, at % users]);
    return `limitGain${place} (scenario, limit, user) is ${limitGain[at]}. ${limitGain[at] < 0 ? GAIN.fromDb : GAIN.cure}`;
  }
  const stated = (row: number): string =>
    row < groups
      ? `groupBudget[${first},${row}] (scenario, group ${row + 1}) is ${limit[row]}`
      : `limit[${first},${row - groups}] (scenario, limit) is ${limit[row]}`;
  const bad = firstOutside(limit, 0, Infinity);
  if (bad >= 0) return `${stated(bad)}. ${limit[bad] < 0 ? FROM_DBM : 'Give it in watts.'}`;
  const taken = loadsOf(
    scenario,
    limitGain,
    budget.map((watts, m) => (fixed[m] ? watts : 0)),
  );
  const over = taken.findIndex((watts, row) => watts > limit[row] * (1 + BUDGET_TOLERANCE / 2));
  if (over < 0) return undefined;
  return `${stated(over)} W, but its fixed users send ${taken[over]} W. Raise it, or lower their masks.`;
}

/** What is wrong with the values of a batch of one scenario, with the place and the cure, if anything is. */
export function findFault(scenario: Batch, budgetMode: BudgetMode, rules = RULES): string | undefined {
  const badNumber = findBadIndex(scenario) ?? findBadLimit(scenario);
  if (badNumber) return badNumber;
  for (const rule of rules) {
    const fault = findBadValue(scenario, rule);
    if (fault) return fault;
  }
  return budgetMode === 'exact' ? findUnspendableBudget(scenario) : undefined;
}

/** The faults of a batch by scenario. Unless it `isSuspect`, its path gains, noise and masks are known to be valid. */
export function findFaults(batch: Batch, budgetMode: BudgetMode, isSuspect: boolean): Map<number, string> {
  const rules = RULES.filter((rule) => isSuspect || rule.axes[0] !== 'tone' || rule.name === 'selfGain');
  const faults = new Map<number, string>();
  const isPlain = budgetMode === 'at-most' && !batch.limit && firstBadIndex(batch) < 0;
  const holds = ({ name, least, most }: Rule): boolean => !batch[name] || firstOutside(batch[name], least, most) < 0;
  if (isPlain && rules.every(holds)) return faults;
  for (let b = 0; b < batch.scenarios; b++) {
    const fault = findFault(scenarioOf(batch, b), budgetMode, rules);
    if (fault) faults.set(b, fault);
  }
  return faults;
}

function lackOfMinRates(goal: Goal, subject: string): string {
  return (
    `The goal ${goal} needs minimum rates, and ${subject} has none. ` +
    'Give them with --min-rate, such as --min-rate 100bits, as min-rate in a binder, or as min_bits (minBits).'
  );
}

/** Adds to `faults` the scenarios of a batch in which the goal has no value. */
export function addGoalFaults(
  { first, scenarios, users, minBits }: Batch,
  goal: Goal,
  faults: Map<number, string>,
): Map<number, string> {
  if (!goalOf(goal).needsMinRates) return faults;
  const all = new Map<number, string>();
  for (let b = 0; b < scenarios; b++) {
    let hasAny = false;
    for (let i = b * users; i < (b + 1) * users; i++) hasAny ||= minBits[i] > 0;
    const fault = faults.get(b) ?? (hasAny ? undefined : lackOfMinRates(goal, `scenario ${first + b}`));
    if (fault) all.set(b, fault);
  }
  return all;
}

/** Throws unless a bound can be proved under these settings, or none is asked for. */
export function checkCertify({ certify, certifyNodes, goal, algorithm }: Settings): void {
  if (!certify && certifyNodes) throw new InputError('certifyNodes limits the work of certify. Give certify too.');
  if (certify && !goalOf(goal).hasBound) {
    const bounded = GOALS.filter((other) => goalOf(other).hasBound).join(' or ');
    throw new InputError(`certify has no bound for the goal ${goal}. Use ${bounded}, or leave out certify.`);
  }
  if (certify && algorithm === 'back-off') {
    throw new InputError('back-off changes the masks, so certify cannot improve on it. Use fipdb compare --certify.');
  }
}

/** Throws if the settings do not suit the problem. It reads no array from a file. */
export function checkGoal({ arrays }: ShapedProblem, settings: Settings): void {
  const { goal, budgetMode } = settings;
  const { minBits, groupBudget, limit } = arrays;
  checkCertify(settings);
  if (settings.certify && arrays.selfGain) {
    throw new InputError('certify has no bound with self-interference. Leave out certify, or self_gain.');
  }
  if (settings.certify && limit) {
    throw new InputError(
      'certify has no bound under weighted limits. Leave out certify, or state limits that are plain sums as budget_group and group_budget.',
    );
  }
  if (goalOf(goal).needsCircuitPower && !arrays.circuitPower) {
    throw new InputError(
      `The goal ${goal} needs the power that circuits draw. Give it with --circuit-power, such as --circuit-power 1W, ` +
        'as circuit-power in a binder or a study, or as circuit_power (circuitPower).',
    );
  }
  if (goalOf(goal).needsMinRates && 'data' in minBits && minBits.data.every((bits) => bits === 0)) {
    throw new InputError(lackOfMinRates(goal, 'the problem'));
  }
  if (budgetMode === 'exact' && goalOf(goal).savesPower) {
    throw new InputError(`The goal ${goal} can save nothing of exact budgets. Use the budget mode at-most.`);
  }
  if (budgetMode === 'exact' && (groupBudget || limit)) {
    throw new InputError(
      `${limit ? 'The rows of limit_gain' : 'Shared budgets'} are upper limits. Use the budget mode at-most, or give each user its own budget.`,
    );
  }
}

/** Throws unless a start, [B,K,N], is in watts. It may break today's masks and budgets. */
export function checkStart({ first, tones, users }: Batch, power: Float64Array): void {
  const at = firstOutside(power, 0, Infinity);
  if (at < 0) return;
  const row = Math.floor(at / users);
  const place = formatShape([first + Math.floor(row / tones), row % tones, at % users]);
  const cure = power[at] < 0 ? FROM_DBM : 'Give powers in watts.';
  throw new InputError(`start${place} (scenario, tone, user) is ${power[at]}. ${cure}`);
}
