import { closeSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';
import { InputError, messageOf } from '../../model/errors.js';
import { bytesSource, checkRange, damaged, type Source } from '../source.js';
import { noteInput } from './overwrite.js';

/** One read or write moves less than 2 GiB. */
export const TRANSFER_BYTES = 2 ** 30;

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  ENOTDIR: 'part of the path is not a folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  EROFS: 'the disk is read-only',
  ENOSPC: 'the disk is full',
};

/** Why the system refused a file, in plain words. */
export function reasonOf(error: unknown): string {
  return REASONS[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
}

export interface OpenFile extends Source {
  close(): void;
}

function readRange(fd: number, offset: number, length: number, scratch?: Uint8Array): Uint8Array {
  const bytes = scratch?.subarray(0, length) ?? new Uint8Array(Buffer.allocUnsafeSlow(length).buffer);
  for (let done = 0; done < length;) {
    const count = readSync(fd, bytes.subarray(done, done + TRANSFER_BYTES), { position: offset + done });
    if (count === 0) throw damaged('The file shrank while it was being read');
    done += count;
  }
  return bytes;
}

/** Opens a file to read any part of it. A pipe is read whole. */
export function openFile(path: string): OpenFile {
  let fd: number | undefined;
  const close = (): void => {
    if (fd !== undefined) closeSync(fd);
    fd = undefined;
  };
  try {
    fd = openSync(path, 'r');
    noteInput(path);
    const stats = fstatSync(fd);
    if (stats.isCharacterDevice()) throw new Error('it is a device');
    if (!stats.isFile()) return { ...bytesSource(readFileSync(fd)), close };
    const place = { path, fd, byteOffset: 0 };
    const read: Source['read'] = (offset, length, scratch) => {
      checkRange(stats.size, offset, length);
      return readRange(place.fd, offset, length, scratch);
    };
    return { size: stats.size, read, place, close };
  } catch (error) {
    close();
    throw new InputError(`Cannot read ${path}: ${reasonOf(error)}.`);
  }
}

/** Puts a file's name before the message of an InputError. */
export function naming(path: string, error: unknown): unknown {
  if (!(error instanceof InputError) || error.message.startsWith(`${path}: `)) return error;
  return new InputError(`${path}: ${error.message}`);
}

/** Opens a file for `read`, and closes it again only if that fails. */
export async function readFrom<T>(path: string, read: (file: OpenFile) => Promise<T>): Promise<T> {
  const file = openFile(path);
  try {
    return await read(file);
  } catch (error) {
    file.close();
    throw naming(path, error);
  }
}
