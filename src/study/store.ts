import {
  appendFileSync,
  closeSync,
  existsSync,
  fdatasyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  rmSync,
  truncateSync,
} from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { writeAtomically } from '../formats/node/atomic-file.js';
import { reasonOf } from '../formats/node/file-source.js';
import { InputError } from '../problem/errors.js';
import { type Lock, lockFolder } from './lock.js';
import { FILES, isStudyFolder, type Manifest, readManifest, type StoredManifest } from './manifest.js';
import { isIntact, NO_PROGRESS, readProgress, type StoredProgress } from './progress.js';
import { formatHeader } from './rows.js';
import type { Part } from './solve-range.js';
import type { Range, Study } from './study.js';

const SAVE_EVERY_MS = 1000;
/** What an atomic write of one of the folder's files leaves behind when it is killed. */
const LEFTOVER = /^\.(manifest\.json|progress\.json|lines\.parquet|report\.html|\d+-[a-z-]+\.npz)\..*\.tmp$/;

/** Where the spectra of a range's scenarios go, in the order of `Part.spectra`. */
export function spectraPaths(folder: string, study: Study, { first, count }: Range): string[] {
  return Array.from({ length: Math.min(count, study.spectra - first) }, (_, i) =>
    study.algorithms.map((algorithm) => join(folder, FILES.spectra, `${first + i}-${algorithm}.npz`)),
  ).flat();
}

function findMismatch(stored: StoredManifest, wanted: Omit<StoredManifest, 'source'>): string | undefined {
  const { first, count } = stored.range;
  if (stored.fipdbVersion !== wanted.fipdbVersion) return `was begun by fipdb ${stored.fipdbVersion}. Use that version`;
  if (stored.id !== wanted.id) return `belongs to a different study. Use the file and flags in its ${FILES.manifest}`;
  if (first !== wanted.range.first || count !== wanted.range.count) {
    return `is for ${count} of this study's scenarios, from ${first} on. Use the same --shard`;
  }
  const isOtherBackend = wanted.backend !== 'auto' && wanted.backend !== stored.backend;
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
  const mismatch = findMismatch(stored, wanted);
  if (mismatch) throw new InputError(`${folder} ${mismatch}, or give another folder.`);
  return stored;
}

function removeLeftovers(folder: string): void {
  for (const name of readdirSync(folder)) if (LEFTOVER.test(name)) rmSync(join(folder, name), { force: true });
}

/** Locks a folder, and gives it its manifest if it is new. A folder that is refused is left as it was. */
export async function claimFolder(folder: string, manifest: Manifest): Promise<Lock> {
  findEarlierRun(folder, manifest);
  let lock: Lock | undefined;
  try {
    mkdirSync(folder, { recursive: true });
    lock = await lockFolder(folder);
    // Another run may have come and gone since the first look.
    if (!findEarlierRun(folder, manifest)) {
      writeAtomically(join(folder, FILES.manifest), `${JSON.stringify(manifest, null, 2)}\n`, { durable: true });
    }
    for (const each of [folder, join(folder, FILES.spectra)]) if (existsSync(each)) removeLeftovers(each);
    return lock;
  } catch (error) {
    lock?.release();
    const { code } = error as NodeJS.ErrnoException;
    if (!code) throw error;
    const message = `Cannot write to ${folder}: ${code === 'EEXIST' ? 'it is not a folder' : reasonOf(error)}.`;
    throw code === 'ENOSPC' ? new Error(message) : new InputError(message);
  }
}

/** Adds scenarios to a claimed folder in order, so that a run that ends at any moment can be carried on. */
export class Store {
  private savedAt = performance.now();

  private constructor(
    private readonly folder: string,
    private readonly study: Study,
    private readonly range: Range,
    private readonly lock: Lock,
    private progress: StoredProgress,
  ) {}

  /** Cuts lines.csv back to the last saved scenario. */
  static async open(
    folder: string,
    study: Study,
    range: Range,
    lock: Lock,
    onWarning: (message: string) => void,
  ): Promise<Store> {
    const store = new Store(folder, study, range, lock, readProgress(folder));
    const isSound = await isIntact(folder, store.progress);
    if (!isSound) onWarning(`${join(folder, FILES.csv)} is not as it was written, so the study starts again.`);
    if (isSound && store.progress.bytes > 0) truncateSync(join(folder, FILES.csv), store.progress.bytes);
    else store.restart();
    return store;
  }

  /** What is still to do. */
  get remaining(): Range {
    return { first: this.range.first + this.progress.done, count: this.range.count - this.progress.done };
  }

  restart(): void {
    this.progress = NO_PROGRESS;
    for (const name of [FILES.progress, FILES.csv]) rmSync(join(this.folder, name), { force: true });
    this.appendCsv(Buffer.from(formatHeader(this.study)), 0);
  }

  /** Adds the next `count` scenarios. */
  append({ csv, spectra }: Part, count: number): void {
    const paths = spectraPaths(this.folder, this.study, { first: this.remaining.first, count });
    if (paths.length > 0) mkdirSync(join(this.folder, FILES.spectra), { recursive: true });
    paths.forEach((path, i) => writeAtomically(path, spectra[i]));
    this.appendCsv(csv, count);
    if (performance.now() - this.savedAt > SAVE_EVERY_MS) this.save();
  }

  /** Adds rows alone. They need not end with a scenario until `save` is called. */
  appendCsv(csv: Uint8Array, scenarios: number): void {
    const { done, bytes, crc32: sum } = this.progress;
    this.withCsv((fd) => appendFileSync(fd, csv));
    this.progress = { done: done + scenarios, bytes: bytes + csv.length, crc32: csv.length ? crc32(csv, sum) : sum };
  }

  /** The rows reach the disk before the record that counts them. */
  save(): void {
    this.withCsv(fdatasyncSync);
    writeAtomically(join(this.folder, FILES.progress), `${JSON.stringify(this.progress)}\n`, { durable: true });
    this.savedAt = performance.now();
  }

  private withCsv(write: (fd: number) => void): void {
    const path = join(this.folder, FILES.csv);
    this.lock.check();
    let fd: number | undefined;
    try {
      write((fd = openSync(path, 'a')));
    } catch (error) {
      throw new Error(`Cannot write ${path}: ${reasonOf(error)}.`, { cause: error });
    } finally {
      if (fd !== undefined) closeSync(fd);
    }
  }
}
