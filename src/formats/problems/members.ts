import type { Problem } from '../../problem/types.js';

/** What each field of a problem is called in a file. */
export const MEMBER_NAMES = {
  gain: 'gain',
  noise: 'noise',
  budget: 'budget',
  mask: 'mask',
  weight: 'weight',
  gapDb: 'gap_db',
  minBits: 'min_bits',
  maxBitsPerTone: 'max_bits_per_tone',
  fixed: 'fixed',
  vectoringGroup: 'vectoring_group',
  cancellationDb: 'cancellation_db',
  names: 'names',
  frequencyHz: 'frequency_hz',
  toneSpacingHz: 'tone_spacing_hz',
  symbolRateHz: 'symbol_rate_hz',
} satisfies Record<keyof Problem, string>;

export type Field = keyof typeof MEMBER_NAMES;

export const FIELDS = Object.keys(MEMBER_NAMES) as Field[];
