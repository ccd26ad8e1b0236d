import type { Arena } from '../../model/arena.js';
import type { FloatTensor } from '../../model/arrays.js';
import { InputError } from '../../model/errors.js';
import type { Problem, Tensor } from '../../model/types.js';
import { dbmToWatts, fromDb } from '../../model/units.js';

export const MAX_USERS = 1024;
export const MAX_TONES = 16384;
const MAX_GAINS = 2 ** 29;

/** What a DSL line and a wireless link have in common. */
export interface User {
  name: string;
  /** The entry of the file that it comes from. */
  group?: string;
  /** From its transmitter to its receiver. */
  lengthM: number;
  /** Default 1. */
  weight?: number;
  /** Default 0. */
  minRateBitPerS?: number;
  budgetDbm?: number;
  /** Users that name the same group share its budget, which the first of them states. */
  budgetGroup?: string;
  groupBudgetDbm?: number;
  /** The gain by which its own power adds to its interference. Default none. */
  selfGainDb?: number;
  /** What its watts count for in each limit. Default nothing. */
  limitGainsDb?: number[];
  /** Default 1. */
  amplifierInefficiency?: number;
  /** These two are of all users together, and the first of them states them. */
  limitsDbm?: number[];
  circuitPowerDbm?: number;
}

/** One scenario's gains as factors: [K,P], [N,N] and [N,N]. */
export type Factors = Record<'pathGain' | 'pathIndex' | 'coupling', FloatTensor>;

/** Room for one scenario's gains, [K,P]. Dense gains have N² paths. */
export function allocateGains(tones: number, users: number, paths: number, arena: Arena): Float32Array {
  if (users === 0) throw new InputError('There are no lines. Give at least one.');
  if (tones * paths > MAX_GAINS) {
    throw new InputError(
      `${users} lines with ${paths} distinct paths between them on ${tones} tones have over 2 GiB of gains. ` +
        'Use fewer lines or tones, or let more lines share their offset and their cable.',
    );
  }
  return arena.float32(tones * paths);
}

function groupFields(users: readonly User[]): Partial<Problem> {
  const firsts = users.filter(
    ({ budgetGroup }, n) =>
      budgetGroup !== undefined && users.findIndex((user) => user.budgetGroup === budgetGroup) === n,
  );
  if (firsts.length === 0) return {};
  return {
    budgetGroup: users.map((user) => firsts.findIndex((first) => first.budgetGroup === user.budgetGroup) + 1),
    groupBudget: firsts.map(({ groupBudgetDbm = NaN }) => dbmToWatts(groupBudgetDbm)),
  };
}

function limitFields(users: readonly User[]): Partial<Problem> {
  const [{ limitsDbm }] = users;
  if (!limitsDbm) return {};
  const data = limitsDbm.flatMap((_, row) => users.map((user) => fromDb(user.limitGainsDb?.[row] ?? -Infinity)));
  return { limitGain: { shape: [limitsDbm.length, users.length], data }, limit: limitsDbm.map(dbmToWatts) };
}

export function userFields(users: readonly User[], symbolRateHz: number): Partial<Problem> {
  const minBits = users.map((user) => (user.minRateBitPerS ?? 0) / symbolRateHz);
  const has = (key: keyof User): boolean => users.some((user) => user[key] !== undefined);
  return {
    names: users.map((user) => user.name),
    weight: users.map((user) => user.weight ?? 1),
    ...(minBits.some(Boolean) && { minBits }),
    ...groupFields(users),
    ...limitFields(users),
    ...(has('selfGainDb') && { selfGain: users.map((user) => fromDb(user.selfGainDb ?? -Infinity)) }),
    ...(has('amplifierInefficiency') && {
      amplifierInefficiency: users.map((user) => user.amplifierInefficiency ?? 1),
    }),
    ...(has('circuitPowerDbm') && { circuitPower: dbmToWatts(users[0].circuitPowerDbm ?? NaN) }),
    symbolRateHz,
  };
}

type Column = number | Float64Array;

/** Puts each user's values side by side, [K,N], or [1,N] if all are single numbers. */
export function interleaved(columns: readonly Column[], arena: Arena): Tensor & { data: Float64Array } {
  const [rows, users] = [columns.find((column) => typeof column !== 'number')?.length ?? 1, columns.length];
  const data = arena.float64(rows * users);
  columns.forEach((column, n) => {
    if (typeof column === 'number') for (let k = 0; k < rows; k++) data[k * users + n] = column;
    else for (let k = 0; k < rows; k++) data[k * users + n] = column[k];
  });
  return { shape: [rows, users], data };
}

/** The same in the smallest array that broadcasts to [K,N]. */
export function sideBySide(columns: readonly Column[], arena: Arena): Tensor {
  return interleaved(columns.every((column) => column === columns[0]) ? columns.slice(0, 1) : columns, arena);
}
