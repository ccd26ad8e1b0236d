import { InputError, messageOf } from '../model/errors.js';

/** An error as plain data, for another thread or machine. */
export interface Failure {
  message: string;
  isInput: boolean;
}

export function toFailure(error: unknown): Failure {
  return { message: messageOf(error), isInput: error instanceof InputError };
}

export function fromFailure({ message, isInput }: Failure): Error {
  return isInput ? new InputError(message) : new Error(message);
}
