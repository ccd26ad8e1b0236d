// An output is written under a hidden name that says whose it is, so that a later run can remove what a killed one left.
import { readdirSync, rmSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { crc32 } from 'node:zlib';
import { isRunning, startTimeOf, thisHost } from './processes.js';

const NAME = /^\..+\.fipdb-(\d+)-(\d*)-([\da-f]+)-\w+\.tmp$/s;

/** A writer touches its file this often. */
export const TOUCH_MS = 60_000;
/** A process on another machine cannot be asked. It counts as ended once its file has lain untouched this long. */
const EXPIRY_MS = 24 * 3600_000;

/** A large folder is listed only every so many outputs, so that each costs about this many names. */
const NAMES_PER_OUTPUT = 100;

const outputsUntilListing = new Map<string, number>();
let owner: { startTime: string; host: string } | undefined;

function thisOwner(): NonNullable<typeof owner> {
  return (owner ??= { startTime: startTimeOf(process.pid), host: crc32(thisHost()).toString(16) });
}

/** Short enough to leave room for the rest of the name, in any script. */
function stemOf(target: string): string {
  return basename(target).slice(0, 50);
}

export function temporaryPathFor(target: string): string {
  const { startTime, host } = thisOwner();
  const random = Math.random().toString(36).slice(2, 8);
  return join(dirname(target), `.${stemOf(target)}.fipdb-${process.pid}-${startTime}-${host}-${random}.tmp`);
}

function isLeftover(name: string, target: string): boolean {
  const [, pid, startTime, host] = NAME.exec(name) ?? [];
  if (host === thisOwner().host) return !isRunning(Number(pid), startTime);
  return Boolean(host) && Date.now() - statSync(join(dirname(target), name)).mtimeMs > EXPIRY_MS;
}

function ignoringFailure(work: () => void): void {
  try {
    work();
  } catch {
    // Another user's leftovers, or a folder that cannot be listed, must not stop the output.
  }
}

/** Removes the temporary files of ended processes from beside `target`. */
export function removeLeftovers(target: string): void {
  const folder = dirname(target);
  const wait = outputsUntilListing.get(folder) ?? 0;
  if (wait > 0) return void outputsUntilListing.set(folder, wait - 1);
  ignoringFailure(() => {
    const names = readdirSync(folder);
    if (names.length >= NAMES_PER_OUTPUT) outputsUntilListing.set(folder, Math.floor(names.length / NAMES_PER_OUTPUT));
    for (const name of names.filter((each) => each.endsWith('.tmp')))
      ignoringFailure(() => isLeftover(name, target) && rmSync(join(folder, name)));
  });
}
