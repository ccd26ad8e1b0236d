import type { GainUnit } from './units.js';

/** What a file may leave unsaid. Each has a flag of the same name, and overrides the file. */
export interface ReadOptions {
  /** The array that holds the gains. */
  variable?: string;
  /** The array of their imaginary parts, if `variable` holds only the real parts. */
  imaginary?: string;
  /** The transmitting and the receiving port of each line in a Touchstone file, such as `1:3,2:4`. */
  ports?: string;
  /** What each axis of the gains counts, such as `tone,receiver,transmitter`. */
  axes?: string;
  /** Default `linear`, a ratio of powers. */
  gainUnit?: GainUnit;
  /** On each tone: `-140dBm/Hz`, one value for each user, or an array's name with an optional `:unit`. */
  noise?: string | number;
  /** Likewise, such as `20.4dBm` or `110mW`. */
  budget?: string | number;
  /** Each user's group, from 1 on, or 0 for none. */
  budgetGroup?: string | number;
  /** What each group shares, such as `40W`. */
  groupBudget?: string | number;
  mask?: string | number;
  weight?: string | number;
  /** Picks one direction of a binder file that has both. */
  direction?: 'down' | 'up';
  /** In dB. */
  gap?: string | number;
  /** Such as `4312.5Hz`. */
  toneSpacing?: string | number;
  symbolRate?: string | number;
}

/** The option that sets each field. */
export const FIELD_OPTIONS = {
  toneSpacingHz: 'toneSpacing',
  symbolRateHz: 'symbolRate',
  gapDb: 'gap',
  noise: 'noise',
  budget: 'budget',
  budgetGroup: 'budgetGroup',
  groupBudget: 'groupBudget',
  mask: 'mask',
  weight: 'weight',
} as const;

export function flagOf(option: string): string {
  return `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** Splits `sigma2:dBm` into a name and a unit. A Windows drive letter is no name. */
export function splitUnit(text: string): [name: string, unit?: string] {
  const [, name, unit] = /^(.+):([\p{L}/]{1,12})$/su.exec(text) ?? [];
  return name === undefined ? [text] : [name, unit];
}

/** The text of each option that may name an array, without its unit. */
export function namedArrays(options: ReadOptions): string[] {
  const texts = [options.variable, options.imaginary, ...Object.values(FIELD_OPTIONS).map((option) => options[option])];
  return texts.filter((text) => typeof text === 'string').map((text) => splitUnit(text)[0]);
}
