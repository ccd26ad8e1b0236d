import { FIELD_OPTIONS, type FieldOption } from './members.js';
import type { GainUnit } from './units.js';

/**
 * What a file may leave unsaid. Each has a flag of the same name, and overrides the file. Those that set a member, such
 * as `noise`, `budget` and `gap`, take a value such as `-140dBm/Hz`, a list, or an array's name with an optional `:unit`.
 */
export interface ReadOptions extends Partial<Record<FieldOption, string | number>> {
  /** The array that holds the gains. */
  variable?: string;
  /** The array of their imaginary parts, if `variable` holds only the real parts. */
  imaginary?: string;
  /** The array of the direct gains, if they are apart. The diagonal of the other gains is then self-interference. */
  directGain?: string;
  /** The transmitting and the receiving port of each line in a Touchstone file, such as `1:3,2:4`. */
  ports?: string;
  /** What each axis of the gains counts, such as `tone,receiver,transmitter`. */
  axes?: string;
  /** Default `linear`, a ratio of powers. */
  gainUnit?: GainUnit;
  /** Picks one direction of a binder file that has both. */
  direction?: 'down' | 'up';
}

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
  const texts = [
    options.variable,
    options.imaginary,
    options.directGain,
    ...FIELD_OPTIONS.map(([, option]) => options[option]),
  ];
  return texts.filter((text) => typeof text === 'string').map((text) => splitUnit(text)[0]);
}
