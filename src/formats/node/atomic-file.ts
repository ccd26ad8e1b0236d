import { closeSync, existsSync, fsyncSync, lstatSync, openSync, readlinkSync } from 'node:fs';
import { realpathSync, renameSync, rmSync, statSync, utimes, writeSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { InputError } from '../../model/errors.js';
import { allocateBytes } from '../../model/file-array.node.js';
import { reasonOf, TRANSFER_BYTES } from './file-source.js';
import { checkReplaceable } from './overwrite.js';
import { removeLeftovers, temporaryPathFor, TOUCH_MS } from './temporary-files.js';

/** A file that appears whole or not at all. Until `commit`, an earlier file of that name stays as it was. */
export interface AtomicFile {
  /** Writes at `position`, or else after the last byte so far. */
  write(data: Uint8Array | string, position?: number): void;
  /**
   * A file that replaces another reaches the disk first, so that a power cut leaves one of the two. With `durable` any
   * file does, and so does its name.
   */
  commit(options?: { durable?: boolean }): void;
  /** Does nothing after `commit`, and so can go in a `finally`. */
  abandon(): void;
}

/**
 * Once a writer has left this much room to fill in later, the file's blocks are allocated ahead of its bytes, as NumPy's
 * are. On ext4 that halves the time of writing them.
 */
const LARGE_GAP_BYTES = 2 ** 22;

const unfinished = new Set<() => void>();

function abandonAll(): void {
  for (const abandon of unfinished) abandon();
}

/** Renaming onto a link would replace the link, not its file, which need not exist yet. */
function followLinks(path: string): string {
  if (!lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return path;
  return followLinks(resolve(realpathSync(dirname(path)), readlinkSync(path)));
}

/** Waits until the names in a folder are on the disk. Windows cannot open a folder, and journals its names itself. */
function syncFolder(folder: string): void {
  if (process.platform === 'win32') return;
  const fd = openSync(folder, 'r');
  try {
    fsyncSync(fd);
  } finally {
    closeSync(fd);
  }
}

function openBeside(path: string): { fd: number; temporary: string; target: string } {
  try {
    checkReplaceable(path);
    const target = followLinks(path);
    removeLeftovers(target);
    const temporary = temporaryPathFor(target);
    return { fd: openSync(temporary, 'wx', statSync(path, { throwIfNoEntry: false })?.mode), temporary, target };
  } catch (error) {
    throw error instanceof InputError ? error : new InputError(`Cannot write ${path}: ${reasonOf(error)}.`);
  }
}

/** Fails at once if the path cannot be written, or leads to a read-only file or to one of the command's inputs. */
export function openAtomicFile(path: string): AtomicFile {
  const { fd, temporary, target } = openBeside(path);
  let size = 0;
  let allocates = false;
  let isCommitted = false;
  const heartbeat = setInterval(() => utimes(temporary, new Date(), new Date(), () => {}), TOUCH_MS).unref();
  const release = (): void => {
    clearInterval(heartbeat);
    if (unfinished.delete(abandon)) closeSync(fd);
    if (unfinished.size === 0) process.off('exit', abandonAll);
  };
  const abandon = (): void => {
    release();
    if (!isCommitted) rmSync(temporary, { force: true });
  };
  const attempt = (work: () => void): void => {
    if (!unfinished.has(abandon)) throw new Error(`Cannot write ${path}: it is already closed.`);
    try {
      work();
    } catch (error) {
      abandon();
      if (error instanceof InputError) throw error;
      throw new Error(`Cannot write ${path}: ${reasonOf(error)}.`, { cause: error });
    }
  };
  if (unfinished.size === 0) process.on('exit', abandonAll);
  unfinished.add(abandon);
  return {
    write: (data, position = size) =>
      attempt(() => {
        const bytes = typeof data === 'string' ? Buffer.from(data) : data;
        allocates ||= position - size >= LARGE_GAP_BYTES;
        if (allocates && position + bytes.length > size) allocateBytes(fd, size, position + bytes.length);
        for (let done = 0; done < bytes.length;) {
          done += writeSync(fd, bytes.subarray(done, done + TRANSFER_BYTES), 0, undefined, position + done);
        }
        size = Math.max(size, position + bytes.length);
      }),
    commit: (options) =>
      attempt(() => {
        if (options?.durable || existsSync(target)) fsyncSync(fd);
        release();
        // The command may have read the file since it was opened here.
        checkReplaceable(path);
        renameSync(temporary, target);
        isCommitted = true;
        if (options?.durable) syncFolder(dirname(target));
      }),
    abandon,
  };
}

export function writeAtomically(path: string, data: Uint8Array | string, options?: { durable?: boolean }): void {
  const file = openAtomicFile(path);
  file.write(data);
  file.commit(options);
}
