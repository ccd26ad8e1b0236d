import { appendFileSync, closeSync, fdatasyncSync, mkdirSync, openSync, rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { writeAtomically } from '../formats/node/atomic-file.js';
import { reasonOf } from '../formats/node/file-source.js';
import { InputError, messageOf } from '../model/errors.js';
import type { Progress } from '../solve/options.js';
import { claimFolder } from './claim.js';
import { FILES } from './files.js';
import type { Lock } from './lock.js';
import type { Manifest, StoredManifest } from './manifest.js';
import { isIntact, NO_PROGRESS, readProgress } from './progress.js';
import { formatHeader } from './rows.js';
import type { Part } from './solve-range.js';
import type { Range, Study } from './study.js';

const SAVE_EVERY_MS = 500;

/** Where the spectra of a range's scenarios go, in the order of `Part.spectra`. */
export function spectraPaths(folder: string, study: Study, { first, count }: Range): string[] {
  return Array.from({ length: Math.min(count, study.spectra - first) }, (_, i) =>
    study.algorithms.map((algorithm) => join(folder, FILES.spectra, `${first + i}-${algorithm}.npz`)),
  ).flat();
}

/** Adds scenarios to a claimed folder in order, so that a run that ends at any moment can be carried on. */
export class Store {
  private savedAt = -Infinity;
  private written = NO_PROGRESS;

  constructor(
    private readonly folder: string,
    private readonly study: Study,
    private readonly range: Range,
    private readonly lock: Lock,
  ) {}

  get progress(): Progress {
    return { done: this.written.done, total: this.range.count };
  }

  /** What is still to do. */
  get remaining(): Range {
    return { first: this.range.first + this.written.done, count: this.range.count - this.written.done };
  }

  /** Cuts lines.csv back to the last saved scenario. */
  async resume(onWarning: (message: string) => void): Promise<void> {
    const path = join(this.folder, FILES.csv);
    this.written = readProgress(this.folder);
    const isSound = await isIntact(this.folder, this.written);
    if (!isSound) onWarning(`${path} is not as it was written, so the study starts again.`);
    if (isSound && this.written.bytes > 0) truncateSync(path, this.written.bytes);
    else this.restart();
  }

  restart(): void {
    this.written = NO_PROGRESS;
    this.remove(FILES.progress, FILES.csv);
    this.appendCsv(Buffer.from(formatHeader(this.study)));
  }

  remove(...names: string[]): void {
    this.lock.check();
    for (const name of names) rmSync(join(this.folder, name), { force: true, recursive: true });
  }

  /** Adds the next `count` scenarios. */
  append({ csv, spectra }: Part, count: number): void {
    this.writeSpectra({ first: this.remaining.first, count }, (i) => spectra[i]);
    this.appendCsv(csv);
    this.advance(count);
  }

  writeSpectra(range: Range, fileAt: (i: number) => Uint8Array): void {
    const paths = spectraPaths(this.folder, this.study, range);
    if (paths.length > 0) mkdirSync(join(this.folder, FILES.spectra), { recursive: true });
    paths.forEach((path, i) => writeAtomically(path, fileAt(i), { durable: true }));
  }

  appendCsv(csv: Uint8Array): void {
    this.withCsv((fd) => appendFileSync(fd, csv));
    const { done, bytes, crc32: sum } = this.written;
    this.written = { done, bytes: bytes + csv.length, crc32: crc32(csv, sum) };
  }

  /** Says that what has been written completes `count` more scenarios. */
  advance(count: number): void {
    this.written = { ...this.written, done: this.written.done + count };
    if (performance.now() - this.savedAt > SAVE_EVERY_MS) this.save();
  }

  /** The rows, like the spectra, reach the disk before the record that counts them. */
  save(): void {
    this.withCsv(fdatasyncSync);
    writeAtomically(join(this.folder, FILES.progress), `${JSON.stringify(this.written)}\n`, { durable: true });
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

/** Holds a study's folder while `work` adds to it. `earlier` is the manifest that the folder already had. */
export async function withStore<T>(
  folder: string,
  study: Study,
  manifest: Manifest,
  onWarning: (message: string) => void,
  work: (store: Store, earlier?: StoredManifest) => Promise<T>,
): Promise<T> {
  const { lock, earlier } = await claimFolder(folder, manifest, onWarning);
  const store = new Store(folder, study, manifest.range, lock);
  try {
    await store.resume(onWarning);
    return await work(store, earlier);
  } catch (error) {
    // A study that fails at its first scenario leaves the folder free for the mended one.
    if (!earlier && store.progress.done === 0) store.remove(FILES.progress, FILES.csv, FILES.spectra, FILES.manifest);
    if (error instanceof InputError || store.progress.done === 0) throw error;
    throw new Error(`${messageOf(error)} Once that is mended, the same command carries on.`, { cause: error });
  } finally {
    lock.release();
  }
}
