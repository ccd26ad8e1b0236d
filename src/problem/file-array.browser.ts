import { InputError } from './errors.js';

export function readFileArray(): void {
  throw new InputError('A browser cannot read an array from a file descriptor. Give it as { shape, data }.');
}
