// Checks of the options that a caller gives.
import { InputError } from './errors.js';

/** A test of an option's value, and what to give instead. */
export type Requirement = [isValid: (value: unknown) => boolean, cure: string];

export function oneOf(choices: readonly unknown[]): Requirement {
  return [(value) => choices.includes(value), `one of ${choices.join(', ')}`];
}

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): Requirement {
  const range = most === Number.MAX_SAFE_INTEGER ? `of ${least} or more` : `from ${least} to ${most}`;
  return [
    (value) => Number.isInteger(value) && Number(value) >= least && Number(value) <= most,
    `a whole number ${range}`,
  ];
}

export function numberFrom(least: number): Requirement {
  return [(value) => typeof value === 'number' && value >= least, `a number of ${least} or more`];
}

/** Throws unless an option is absent or meets its requirement. */
export function checkOption(name: string, value: unknown, [isValid, cure]: Requirement): void {
  if (value === undefined || value === null || isValid(value)) return;
  throw new InputError(`${name} is ${typeof value === 'string' ? `"${value}"` : String(value)}. Give ${cure}.`);
}
