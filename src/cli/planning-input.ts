import { BITS_PER_SECOND, DECIBELS, parseQuantity, type Units } from '../formats/quantities.js';
import { heap } from '../model/arena.js';
import { expand, type ShapedArray } from '../model/arrays.js';
import { InputError } from '../model/errors.js';
import { type ShapedProblem, shapeProblem } from '../model/shape.js';
import type { Problem, Tensor } from '../model/types.js';
import { readFlag, selectUsers } from './planning-users.js';

export interface PlanningFlags {
  minRate?: string[];
  maxBits?: string;
  fixed?: string[];
  vectoring?: string[];
  cancellation?: string;
}

const BITS: Units = { bits: 1, bit: 1, 'bits/symbol': 1, 'bit/symbol': 1 };

/** Bits per symbol. Where there is a symbol rate a bare number could be in Mbit/s as well, so it needs its unit. */
function parseRate(text: string, symbolRateHz?: number): number {
  if (!symbolRateHz && /(\/s|ps)$/i.test(text.trim())) {
    throw new InputError(`"${text}" needs a symbol rate. Add --symbol-rate, or give bits per symbol.`);
  }
  const perSecond = Object.entries(BITS_PER_SECOND).map(([unit, size]) => [unit, Number(size) / Number(symbolRateHz)]);
  const units = symbolRateHz ? { bits: 1, ...Object.fromEntries(perSecond), ...BITS } : { ...BITS, '': 1 };
  const bits = parseQuantity(text, units);
  if (!(bits >= 0 && bits < Infinity)) throw new InputError(`"${text}" is no rate. Give 0 or more.`);
  return bits;
}

/** The minimum that one --min-rate gives each user that it names. */
function parseMinRate(text: string, users: number, { names, symbolRateHz }: Problem): [number, number][] {
  const at = text.lastIndexOf('=');
  const named = selectUsers(at < 0 ? `0-${users - 1}` : text.slice(0, at), users, at < 0 ? [] : names);
  const rates = text.slice(at + 1).split(',');
  if (rates.length !== 1 && rates.length !== named.length) {
    throw new InputError(
      `"${text}" has ${rates.length} rates. Give one, or one for each of the ${named.length} users, with a point for decimals.`,
    );
  }
  return named.map((n, i) => [n, parseRate(rates[i % rates.length], symbolRateHz)]);
}

function parseCap(text: string): number {
  const bits = /^(off|none|inf)$/i.test(text.trim()) ? Infinity : parseQuantity(text, { ...BITS, '': 1 });
  if (!(bits > 0)) throw new InputError(`"${text}" leaves no bits. Give a positive number such as 15, or off.`);
  return bits;
}

/** A [B,N] array with some users' values replaced in every scenario. */
function withValues(array: ShapedArray, users: number, values: [number, number][]): Tensor {
  const shape = [array.shape[0], users];
  const data = expand(array, shape, heap);
  for (let first = 0; first < data.length; first += users) for (const [n, value] of values) data[first + n] = value;
  return { shape, data };
}

/** A fixed user sends its mask, so that is cut to an equal share of the budget on each open tone. */
function fixUsers({ arrays, tones, users }: ShapedProblem, chosen: number[]): Partial<Problem> {
  const rows = Math.max(arrays.mask.shape[0], arrays.budget.shape[0], arrays.fixed.shape[0]);
  const mask = expand(arrays.mask, [rows, tones, users], heap);
  const [budget, wasFixed] = [arrays.budget, arrays.fixed].map((array) => expand(array, [rows, users], heap));
  for (let b = 0; b < rows; b++) {
    for (const n of chosen.filter((user) => !wasFixed[b * users + user])) {
      const open = Array.from({ length: tones }, (_, k) => (b * tones + k) * users + n).filter((i) => mask[i] > 0);
      for (const i of open) mask[i] = Math.min(mask[i], budget[b * users + n] / open.length);
    }
  }
  const ones = chosen.map((n): [number, number] => [n, 1]);
  return { mask: { shape: [rows, tones, users], data: mask }, fixed: withValues(arrays.fixed, users, ones) };
}

function numberGroups(groups: string[], users: number, names?: readonly string[]): number[] {
  const numbers = Array<number>(users).fill(0);
  groups.forEach((text, group) => {
    for (const n of selectUsers(text, users, names)) {
      if (numbers[n]) throw new InputError(`${names?.[n] ?? `User ${n}`} is in two groups. Put it in one.`);
      numbers[n] = group + 1;
    }
  });
  return numbers;
}

function vectoringFields(
  problem: Problem,
  users: number,
  { vectoring, cancellation }: PlanningFlags,
): Partial<Problem> {
  const vectoringGroup = vectoring
    ? readFlag('--vectoring', () => numberGroups(vectoring, users, problem.names))
    : problem.vectoringGroup;
  const cancellationDb =
    cancellation === undefined
      ? problem.cancellationDb
      : readFlag('--cancellation', () => parseQuantity(cancellation, DECIBELS));
  if (vectoringGroup !== undefined && cancellationDb === undefined) {
    throw new InputError('--vectoring needs to know how far crosstalk falls. Add, say, --cancellation 30dB.');
  }
  if (vectoringGroup === undefined && cancellation !== undefined) {
    throw new InputError('--cancellation needs a vectoring group. Add, say, --vectoring all.');
  }
  return { vectoringGroup, cancellationDb };
}

/** Lays the flags' constraints over the problem's own. */
export function constrain(problem: Problem, flags: PlanningFlags): Problem {
  const { minRate, maxBits, fixed } = flags;
  // The flags may bring the cancellation that the file's groups lack.
  const shaped = shapeProblem({ ...problem, vectoringGroup: undefined });
  const { users } = shaped;
  const targets = readFlag('--min-rate', () => minRate?.flatMap((text) => parseMinRate(text, users, problem)));
  const chosen = readFlag('--fixed', () => fixed?.flatMap((text) => selectUsers(text, users, problem.names)));
  return {
    ...problem,
    ...(targets && { minBits: withValues(shaped.arrays.minBits, users, targets) }),
    ...(maxBits !== undefined && { maxBitsPerTone: readFlag('--max-bits', () => parseCap(maxBits)) }),
    ...(chosen && fixUsers(shaped, chosen)),
    ...vectoringFields(problem, users, flags),
  };
}
