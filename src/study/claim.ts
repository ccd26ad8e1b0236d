// Decides whether a run may write to a folder.
import { existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { version } from '../../package.json';
import { reasonOf } from '../formats/node/file-source.js';
import { checkReplaceable } from '../formats/node/overwrite.js';
import { InputError } from '../model/errors.js';
import { FILES } from './files.js';
import { type Lock, lockFolder } from './lock.js';
import {
  isSameStudy,
  isStudyFolder,
  type Manifest,
  readManifest,
  type StoredManifest,
  writeManifest,
} from './manifest.js';
import { findChangedModel } from './meanings.js';
import { readProgress } from './progress.js';
import { parseStudy } from './study-file.js';
import { compareVersions, versionRanges } from './versions.js';

/** What an atomic write of one of the folder's files leaves behind when it is killed. */
const LEFTOVER = /^\.(manifest\.json|progress\.json|lines\.parquet|report\.html|\d+-[a-z-]+\.npz)\..*\.tmp$/;

function findMismatch(stored: StoredManifest, done: number, wanted: Manifest): string | undefined {
  const { first, count } = stored.range;
  if (compareVersions(stored.fipdbVersion, version) > 0)
    return `was written by fipdb ${stored.fipdbVersion}, and this is ${version}. Upgrade fipdb`;
  if (!isSameStudy(stored, wanted))
    return `belongs to a different study. Use the file and flags in its ${FILES.manifest}`;
  if (first !== wanted.range.first || count !== wanted.range.count) {
    return `is for ${count} of this study's scenarios, from ${first} on. Use the same --shard`;
  }
  const releases = [version, ...versionRanges(stored, done).map(({ fipdbVersion }) => fipdbVersion)];
  const changed = done < count && findChangedModel(parseStudy(stored.source), releases);
  if (changed) return `was begun by fipdb ${stored.fipdbVersion}, and ${changed}. Finish it with that release`;
  const isOtherBackend = new Set([stored.backend, wanted.backend, 'auto']).size > 2;
  return isOtherBackend ? `was begun on the backend ${stored.backend}. Use that one` : undefined;
}

/** The manifest of an earlier run of the same study in a folder, if any. Throws if the folder is another's. */
export function findEarlierRun(folder: string, wanted: Manifest): StoredManifest | undefined {
  if (!isStudyFolder(folder)) {
    const taken = Object.values(FILES).find((name) => existsSync(join(folder, name)));
    if (taken) throw new InputError(`${folder} has a ${taken} that is not this study's. Give another folder.`);
    return undefined;
  }
  const stored = readManifest(folder);
  const mismatch = findMismatch(stored, readProgress(folder).done, wanted);
  if (mismatch) throw new InputError(`${folder} ${mismatch}, or give another folder.`);
  return stored;
}

function removeLeftovers(folder: string): void {
  for (const name of readdirSync(folder)) if (LEFTOVER.test(name)) rmSync(join(folder, name), { force: true });
}

/** Locks a folder, and gives it its manifest if it is new. A folder that is refused is left as it was. */
export async function claimFolder(
  folder: string,
  manifest: Manifest,
  onWarning: (message: string) => void,
): Promise<{ lock: Lock; earlier?: StoredManifest }> {
  findEarlierRun(folder, manifest);
  let lock: Lock | undefined;
  try {
    for (const name of Object.values(FILES)) if (name !== FILES.spectra) checkReplaceable(join(folder, name));
    mkdirSync(folder, { recursive: true });
    lock = await lockFolder(folder, onWarning);
    // Another run may have come and gone since the first look.
    const earlier = findEarlierRun(folder, manifest);
    for (const each of [folder, join(folder, FILES.spectra)]) if (existsSync(each)) removeLeftovers(each);
    if (!earlier) writeManifest(folder, manifest);
    return { lock, earlier };
  } catch (error) {
    lock?.release();
    const { code } = error as NodeJS.ErrnoException;
    if (!code) throw error;
    const message = `Cannot write to ${folder}: ${code === 'EEXIST' ? 'it is not a folder' : reasonOf(error)}.`;
    throw code === 'ENOSPC' ? new Error(message) : new InputError(message);
  }
}
