import { closeSync, fsyncSync, openSync, realpathSync, renameSync, rmSync, statSync, writeSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../../problem/errors.js';
import { reasonOf, TRANSFER_BYTES } from './file-source.js';

/** A file that appears whole or not at all. Until `commit`, an earlier file of that name stays as it was. */
export interface AtomicFile {
  /** Writes at `position`, or else after the last byte so far. */
  write(data: Uint8Array | string, position?: number): void;
  /** With `durable`, waits for the disk, so that the file also survives a power cut. */
  commit(options?: { durable?: boolean }): void;
  /** Does nothing after `commit`, and so can go in a `finally`. */
  abandon(): void;
}

const unfinished = new Set<() => void>();

function abandonAll(): void {
  for (const abandon of unfinished) abandon();
}

function openBeside(path: string): { fd: number; temporary: string; target: string } {
  try {
    const earlier = statSync(path, { throwIfNoEntry: false });
    if (earlier && !earlier.isFile()) throw new Error(earlier.isDirectory() ? 'it is a folder' : 'it is not a file');
    // Renaming onto a link would replace the link, not its file.
    const target = earlier ? realpathSync(path) : path;
    const suffix = `${process.pid}-${Math.random().toString(36).slice(2, 8)}`;
    const temporary = join(dirname(target), `.${basename(target).slice(0, 50)}.${suffix}.tmp`);
    return { fd: openSync(temporary, 'wx', earlier?.mode), temporary, target };
  } catch (error) {
    throw new InputError(`Cannot write ${path}: ${reasonOf(error)}.`);
  }
}

/** Fails at once if the path cannot be written. */
export function openAtomicFile(path: string): AtomicFile {
  const { fd, temporary, target } = openBeside(path);
  let size = 0;
  const release = (): void => {
    if (unfinished.delete(abandon)) closeSync(fd);
    if (unfinished.size === 0) process.off('exit', abandonAll);
  };
  const abandon = (): void => {
    release();
    rmSync(temporary, { force: true });
  };
  const attempt = (work: () => void): void => {
    if (!unfinished.has(abandon)) throw new Error(`Cannot write ${path}: it is already closed.`);
    try {
      work();
    } catch (error) {
      abandon();
      throw new Error(`Cannot write ${path}: ${reasonOf(error)}.`, { cause: error });
    }
  };
  if (unfinished.size === 0) process.on('exit', abandonAll);
  unfinished.add(abandon);
  return {
    write: (data, position = size) =>
      attempt(() => {
        const bytes = typeof data === 'string' ? Buffer.from(data) : data;
        for (let done = 0; done < bytes.length;) {
          done += writeSync(fd, bytes.subarray(done, done + TRANSFER_BYTES), 0, undefined, position + done);
        }
        size = Math.max(size, position + bytes.length);
      }),
    commit: (options) =>
      attempt(() => {
        if (options?.durable) fsyncSync(fd);
        release();
        renameSync(temporary, target);
      }),
    abandon,
  };
}

export function writeAtomically(path: string, data: Uint8Array | string, options?: { durable?: boolean }): void {
  const file = openAtomicFile(path);
  file.write(data);
  file.commit(options);
}
