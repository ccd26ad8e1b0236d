import type { Problem } from '../../model/types.js';
import { plainName } from '../variable.js';
import { findUnit, isCapitals, unitsOf } from './units.js';

/** What each field of a problem is called in a file. */
export const MEMBER_NAMES = {
  gain: 'gain',
  noise: 'noise',
  budget: 'budget',
  budgetGroup: 'budget_group',
  groupBudget: 'group_budget',
  mask: 'mask',
  backOffMask: 'back_off_mask',
  weight: 'weight',
  gapDb: 'gap_db',
  minBits: 'min_bits',
  minRateMode: 'min_rate_mode',
  maxBitsPerTone: 'max_bits_per_tone',
  fixed: 'fixed',
  vectoringGroup: 'vectoring_group',
  cancellationDb: 'cancellation_db',
  names: 'names',
  frequencyHz: 'frequency_hz',
  toneSpacingHz: 'tone_spacing_hz',
  symbolRateHz: 'symbol_rate_hz',
} satisfies Partial<Record<keyof Problem, string>>;

export type Field = keyof typeof MEMBER_NAMES;

export const FIELDS = Object.keys(MEMBER_NAMES) as Field[];

/** Whether a field is in watts for each tone and user. */
export function isPerTone(field?: Field): boolean {
  return field === 'noise' || field === 'mask' || field === 'backOffMask';
}

/** Each field's name without its unit, as a pattern that allows any case and punctuation, and a plural. */
const PATTERNS = FIELDS.map((field): [Field, RegExp] => {
  const words = MEMBER_NAMES[field].replace(/_(db|hz)$|s$/, '').split('_');
  // Without regard to case, \W would take milliseconds to compile.
  return [field, new RegExp(`^[^a-z\\d]*${words.join('[^a-z\\d]?')}s?(?:[ _]in[ _])?(.*)$`, 'is')];
});

export interface Member {
  field: Field;
  /** The unit that the name states. */
  unit?: string;
}

/** What a name such as `budget`, `noise_dbm_per_hz` or `Gain (dB)` stands for. */
export function memberNamed(name: string): Member | undefined {
  for (const [field, pattern] of PATTERNS) {
    const rest = pattern.exec(name)?.[1];
    if (rest === undefined) continue;
    if (plainName(rest) === '') return { field };
    const unit = findUnit(isCapitals(name) ? rest.toLowerCase() : rest, unitsOf(field));
    if (unit) return { field, unit };
  }
  return undefined;
}
