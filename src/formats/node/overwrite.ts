// Decides whether a file may be replaced. Every reader reports to `noteInput`, and every writer asks `checkReplaceable`.
import { accessSync, type BigIntStats, constants, realpathSync, statSync } from 'node:fs';
import { InputError } from '../../model/errors.js';

const WRITE_BITS = 0o222n;

/** Each reading of a file, with the path that was used. */
let inputs: { identity: string; path: string }[] | undefined;

/**
 * From now on, no file that this thread has read can be replaced. Only the command asks for that: a program may well
 * read a result, improve on it and save it under the same name.
 */
export function protectInputs(): void {
  inputs = [];
}

/** The same for every path and link to a file. Some network disks give no file numbers. */
function identityOf(path: string, { dev, ino }: BigIntStats): string {
  return ino === 0n ? realpathSync.native(path) : `${dev}:${ino}`;
}

export function noteInput(path: string): void {
  const stats = inputs && statSync(path, { bigint: true, throwIfNoEntry: false });
  if (stats?.isFile()) inputs?.push({ identity: identityOf(path, stats), path });
}

/** Takes back the last reading by this path. A file that was also read as something else stays protected. */
export function forgetInput(path: string): void {
  const last = inputs?.findLast((input) => input.path === path);
  inputs = inputs?.filter((input) => input !== last);
}

/** The mode counts even for root, whom the system lets write anything. */
function isReadOnly(path: string, { mode }: BigIntStats): boolean {
  try {
    accessSync(path, constants.W_OK);
    return (mode & WRITE_BITS) === 0n;
  } catch {
    return true;
  }
}

/** Throws if the path leads to an input, to a read-only file, or to anything but a file. */
export function checkReplaceable(path: string): void {
  const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
  if (!stats) return;
  const refusal = (reason: string): InputError => new InputError(`Cannot write ${path}: ${reason}.`);
  if (!stats.isFile()) throw refusal(stats.isDirectory() ? 'it is a folder' : 'it is not a file');
  const own = identityOf(path, stats);
  const input = inputs?.find(({ identity }) => identity === own)?.path;
  if (input !== undefined) {
    const alias = input === path ? '' : `, as ${input}`;
    throw refusal(`it is an input of this command${alias}, and would be overwritten. Give the output another name`);
  }
  if (isReadOnly(path, stats)) throw refusal('it is read-only. Make it writable, or give the output another name');
}
