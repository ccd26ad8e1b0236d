import { InputError } from '../../model/errors.js';
import type { Problem, Tensor } from '../../model/types.js';
import { dbmToWatts } from '../../model/units.js';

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
}

/** Gives room for some numbers. It need not be cleared. */
export type Allocate = (length: number) => Float32Array;

/** Room for one scenario's gains, [K,N,N]. */
export function allocateGain(tones: number, users: number, allocate?: Allocate): Float32Array {
  if (users === 0) throw new InputError('There are no lines. Give at least one.');
  if (tones * users ** 2 > MAX_GAINS) {
    throw new InputError(`${users} lines on ${tones} tones have over 2 GiB of gains. Use fewer lines or tones.`);
  }
  return allocate?.(tones * users ** 2) ?? new Float32Array(tones * users ** 2);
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

export function userFields(users: readonly User[], symbolRateHz: number): Partial<Problem> {
  const minBits = users.map((user) => (user.minRateBitPerS ?? 0) / symbolRateHz);
  return {
    names: users.map((user) => user.name),
    weight: users.map((user) => user.weight ?? 1),
    ...(minBits.some(Boolean) && { minBits }),
    ...groupFields(users),
    symbolRateHz,
  };
}

/** Puts each user's values side by side, in the smallest array that broadcasts to [K,N]. */
export function sideBySide(columns: readonly (number | Float64Array)[]): Tensor {
  const kept = columns.every((column) => column === columns[0]) ? columns.slice(0, 1) : columns;
  const rows = kept.find((column) => typeof column !== 'number')?.length ?? 1;
  const data = new Float64Array(rows * kept.length);
  kept.forEach((column, n) => {
    if (typeof column === 'number') for (let k = 0; k < rows; k++) data[k * kept.length + n] = column;
    else for (let k = 0; k < rows; k++) data[k * kept.length + n] = column[k];
  });
  return { shape: [rows, kept.length], data };
}
