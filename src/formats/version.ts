import { InputError } from '../model/errors.js';
import { plainName, type Variable } from './variable.js';

/** Of problem and result files. A file that states none is of version 1. */
export const FORMAT_VERSION = 1;

export function isFormatVersion({ name }: Variable): boolean {
  return plainName(name) === 'formatversion';
}

export function checkFormatVersion(variables: Variable[]): void {
  const stated = variables.find(isFormatVersion);
  if (!stated) return;
  const version = stated.kind === 'real' ? stated.read().data[0] : NaN;
  if (version > FORMAT_VERSION) {
    throw new InputError(
      `The file is in format version ${version}, and this fipdb reads ${FORMAT_VERSION}. Update fipdb.`,
    );
  }
  if (version !== FORMAT_VERSION) throw new InputError(`${stated.name} must be the number ${FORMAT_VERSION}.`);
}
