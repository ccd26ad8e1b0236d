// A browser has no arrays in files, and so no sums to keep.
import { InputError } from './errors.js';

export function readFileArray(): void {
  throw new InputError('A browser cannot read an array from a file descriptor. Give it as { shape, data }.');
}

export function takeSums(): never[] {
  return [];
}

export function addSums(): void {}

export function verifyChecksums(): void {}

export function sumBytes(): number {
  return 0;
}

export function takeHelp(): void {}
