import { printable } from './printable.js';

/** The input or the usage is at fault. The message names the place and the cure; the command exits with 2. */
export class InputError extends Error {
  override readonly name = 'InputError';

  /** A message quotes what users wrote, and may be shown on a terminal. */
  constructor(message = '', options?: ErrorOptions) {
    super(printable(String(message)), options);
  }
}

/** A backend is missing or has failed. The command exits with 1. */
export class BackendError extends Error {
  override readonly name = 'BackendError';
}

/** One problem was asked of a binder file that has two. */
export class TwoDirectionsError extends InputError {}

/** The error for a file that breaks the rules of its own format. */
export function damaged(fault: string): InputError {
  return new InputError(`${fault}. The file is damaged or cut short: save or copy it again.`);
}

/** The text of anything thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
