import { formatShape } from './arrays.js';
import { scenarioOf } from './batch.js';
import { InputError } from './errors.js';
import type { Batch, BudgetMode, FloatArray } from './types.js';

/** How far, relatively, a user's power may lie from its budget. */
export const BUDGET_TOLERANCE = 1e-12;

interface Rule {
  name: 'gain' | 'noise' | 'mask' | 'budget' | 'weight' | 'minBits' | 'fixed';
  axes: number;
  least: number;
  most: number;
  cure: string;
  /** What to do about a negative value, which is nearly always one in dB. */
  fromDb?: string;
}

const FINITE = Number.MAX_VALUE;
const FROM_DBM = 'It looks like dBm: convert to watts with 10^((x - 30)/10).';

const RULES: Rule[] = [
  {
    name: 'gain',
    axes: 3,
    least: 0,
    most: FINITE,
    cure: 'Give a finite linear power gain, or 0 where there is no path.',
    fromDb: 'It looks like dB: convert to linear power with 10^(x/10).',
  },
  {
    name: 'noise',
    axes: 2,
    least: Number.MIN_VALUE,
    most: FINITE,
    cure: 'Give a finite, positive noise power in watts per tone.',
    fromDb: FROM_DBM,
  },
  {
    name: 'mask',
    axes: 2,
    least: 0,
    most: Infinity,
    cure: 'Give watts per tone, or Inf for no mask.',
    fromDb: FROM_DBM,
  },
  { name: 'fixed', axes: 1, least: 0, most: 1, cure: 'Give 1 for a fixed user and 0 for the others.' },
  {
    name: 'budget',
    axes: 1,
    least: 0,
    most: FINITE,
    cure: 'Give a finite budget in watts, and a fixed user a finite mask.',
    fromDb: FROM_DBM,
  },
  {
    name: 'weight',
    axes: 1,
    least: 0,
    most: FINITE,
    cure: 'Give a finite weight of 0 or more.',
    fromDb: 'It looks like dB: give linear weights of 0 or more.',
  },
  { name: 'minBits', axes: 1, least: 0, most: FINITE, cure: 'Give a finite number of bits per symbol, or 0.' },
];

function firstOutside(values: FloatArray, least: number, most: number): number {
  for (let i = 0; i < values.length; i++) if (!(values[i] >= least && values[i] <= most)) return i;
  return -1;
}

function findBadValue(scenario: Batch, rule: Rule): string | undefined {
  const values = scenario[rule.name];
  const at = firstOutside(values, rule.least, rule.most);
  if (at < 0) return undefined;
  const { first, users } = scenario;
  const row = Math.floor(at / users);
  const index = [[at], [row, at % users], [Math.floor(row / users), row % users, at % users]][rule.axes - 1];
  const axes = ['user', 'tone, user', 'tone, receiver, transmitter'][rule.axes - 1];
  const cure = (values[at] < 0 && rule.fromDb) || rule.cure;
  return `${rule.name}${formatShape([first, ...index])} (scenario, ${axes}) is ${Number(values[at].toPrecision(6))}. ${cure}`;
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

/** What is wrong with the values of a batch of one scenario, with the place and the cure, if anything is. */
export function findFault(scenario: Batch, budgetMode: BudgetMode, rules = RULES): string | undefined {
  for (const rule of rules) {
    const fault = findBadValue(scenario, rule);
    if (fault) return fault;
  }
  return budgetMode === 'exact' ? findUnspendableBudget(scenario) : undefined;
}

/** The faults of a batch by scenario. Unless it `isSuspect`, its gains, noise and masks are known to be valid. */
export function findFaults(batch: Batch, budgetMode: BudgetMode, isSuspect: boolean): Map<number, string> {
  const rules = RULES.filter((rule) => isSuspect || rule.axes === 1);
  const faults = new Map<number, string>();
  if (budgetMode === 'at-most' && rules.every(({ name, least, most }) => firstOutside(batch[name], least, most) < 0))
    return faults;
  for (let b = 0; b < batch.scenarios; b++) {
    const fault = findFault(scenarioOf(batch, b), budgetMode, rules);
    if (fault) faults.set(b, fault);
  }
  return faults;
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
