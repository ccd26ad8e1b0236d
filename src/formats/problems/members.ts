// The members of a problem file. Readers, writers, flags and `fipdb check` all work from this table.
import type { Problem } from '../../model/types.js';
import { plainName } from '../variable.js';
import { findUnit, isCapitals, type Quantity, type UnitTable, unitsOfQuantity } from './units.js';

/** What an axis of a member counts. */
export type Place = 'scenario' | 'tone' | 'user' | 'group' | 'limit' | 'path' | 'receiver' | 'transmitter';

interface Member {
  /** In a file. A flag has the same words, without the unit. */
  name: string;
  /** Absent for text. */
  axes?: readonly Place[];
  /** Absent for a plain number. */
  quantity?: Quantity;
  /** The help of the flag and the option that set it, if it has them. */
  flag?: string;
}

const PER_TONE = ['scenario', 'tone', 'user'] as const;
const PER_USER = ['scenario', 'user'] as const;
const PER_PAIR = ['scenario', 'receiver', 'transmitter'] as const;

// prettier-ignore
const TABLE = {
  gain: { name: 'gain', axes: ['scenario', 'tone', 'receiver', 'transmitter'], quantity: 'gain' },
  pathGain: { name: 'path_gain', axes: ['scenario', 'tone', 'path'], quantity: 'gain' },
  pathIndex: { name: 'path_index', axes: PER_PAIR },
  coupling: { name: 'coupling', axes: PER_PAIR, quantity: 'gain' },
  selfGain: { name: 'self_gain', axes: PER_TONE, quantity: 'gain', flag: "by which each user's own power adds to its interference" },
  noise: { name: 'noise', axes: PER_TONE, quantity: 'tone power', flag: 'on each tone, such as -140dBm/Hz or 1e-12W' },
  budget: { name: 'budget', axes: PER_USER, quantity: 'power', flag: 'of each user, such as 20.4dBm or 110mW' },
  budgetGroup: { name: 'budget_group', axes: PER_USER, flag: "each user's group from 1 on, or 0, such as 1,1,2,2" },
  groupBudget: { name: 'group_budget', axes: ['scenario', 'group'], quantity: 'power', flag: 'shared by each group, such as 40W' },
  limitGain: { name: 'limit_gain', axes: ['scenario', 'limit', 'user'], quantity: 'gain', flag: "what each user's watts count for in each limit" },
  limit: { name: 'limit', axes: ['scenario', 'limit'], quantity: 'power', flag: 'the most for each such sum, such as -90dBm' },
  amplifierInefficiency: { name: 'amplifier_inefficiency', axes: PER_USER, flag: 'watts drawn for each that is sent (default: 1)' },
  circuitPower: { name: 'circuit_power', axes: ['scenario'], quantity: 'power', flag: 'drawn whatever is sent, such as 1W' },
  mask: { name: 'mask', axes: PER_TONE, quantity: 'tone power', flag: 'the most on each tone, such as -36.5dBm/Hz' },
  backOffMask: { name: 'back_off_mask', axes: PER_TONE, quantity: 'tone power' },
  weight: { name: 'weight', axes: PER_USER, flag: 'of each user, such as 0.8,0.2' },
  gapDb: { name: 'gap_db', axes: [], quantity: 'decibels', flag: 'the SNR gap (default: 0)' },
  minBits: { name: 'min_bits', axes: PER_USER },
  minRateMode: { name: 'min_rate_mode' },
  maxBitsPerTone: { name: 'max_bits_per_tone', axes: [] },
  ceilingBits: { name: 'ceiling_bits', axes: PER_USER },
  fixed: { name: 'fixed', axes: PER_USER },
  vectoringGroup: { name: 'vectoring_group', axes: PER_USER },
  cancellationDb: { name: 'cancellation_db', axes: [], quantity: 'decibels' },
  names: { name: 'names' },
  frequencyHz: { name: 'frequency_hz', axes: ['tone'], quantity: 'frequency' },
  toneSpacingHz: { name: 'tone_spacing_hz', axes: [], quantity: 'frequency', flag: 'the width of a tone, such as 4312.5Hz, for values per Hz' },
  symbolRateHz: { name: 'symbol_rate_hz', axes: [], quantity: 'frequency', flag: 'such as 4kHz, for rates in Mbit/s' },
} as const satisfies Partial<Record<keyof Problem, Member>>;

export type Field = keyof typeof TABLE;

export const MEMBERS: Record<Field, Member> = TABLE;
export const FIELDS = Object.keys(MEMBERS) as Field[];

export const MEMBER_NAMES = Object.fromEntries(FIELDS.map((field) => [field, MEMBERS[field].name])) as Record<
  Field,
  string
>;

export const FACTORS: Field[] = ['pathGain', 'pathIndex', 'coupling'];

/** The fields that are read once the gains have given the problem's shape. */
export const BESIDE_GAINS = FIELDS.filter((field) => field !== 'gain' && !FACTORS.includes(field));

type Flagged = { [F in Field]: (typeof TABLE)[F] extends { flag: string } ? F : never }[Field];
type WithoutUnit<F> = F extends `${infer Stem}${'Db' | 'Hz'}` ? Stem : F;
export type FieldOption = WithoutUnit<Flagged>;

/** Each field that has an option, and the option's name. */
export const FIELD_OPTIONS = FIELDS.filter((field) => MEMBERS[field].flag).map(
  (field) => [field, field.replace(/(Db|Hz)$/, '')] as [Field, FieldOption],
);

/** The units that a field may come in. */
export function unitsOf(field: Field, toneSpacingHz?: number): UnitTable {
  return unitsOfQuantity(MEMBERS[field].quantity, toneSpacingHz);
}

/** Each field's name without its unit: its first word, and a pattern that allows any case and punctuation, and a plural. */
const PATTERNS = new Map(
  FIELDS.map((field) => {
    const words = MEMBERS[field].name.replace(/_(db|hz)$|s$/, '').split('_');
    // Without regard to case, \W would take milliseconds to compile.
    const pattern = new RegExp(`^[^a-z\\d]*${words.join('[^a-z\\d]?')}s?(?:[ _]in[ _])?(.*)$`, 'is');
    return [field, { word: words[0], pattern }];
  }),
);

export interface Named {
  field: Field;
  /** The unit that the name states. */
  unit?: string;
}

/**
 * What a name such as `budget`, `noise_dbm_per_hz` or `Gain (dB)` stands for. The factors are left out unless they are
 * asked for, since `path_gain` and `coupling` are also what people call dense gains.
 */
export function memberNamed(name: string, among: Field[] = ['gain', ...BESIDE_GAINS]): Named | undefined {
  for (const field of among) {
    const { word, pattern } = PATTERNS.get(field)!;
    // A pattern is compiled when it first runs.
    const rest = name.toLowerCase().includes(word) ? pattern.exec(name)?.[1] : undefined;
    if (rest === undefined) continue;
    if (plainName(rest) === '') return { field };
    const unit = findUnit(isCapitals(name) ? rest.toLowerCase() : rest, unitsOf(field));
    if (unit) return { field, unit };
  }
  return undefined;
}
