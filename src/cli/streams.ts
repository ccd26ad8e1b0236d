import { closeSync, fstatSync, writeSync } from 'node:fs';
import { reasonOf } from '../formats/node/file-source.js';
import { escapeUnprintable } from '../model/printable.js';

/** A reader such as `head` has left, or the terminal has closed. */
const READER_GONE = ['EPIPE', 'ECONNRESET', 'EOF', 'EIO'];

/** Node 20 crashes as it exits if it cannot restore a terminal's settings, but passes over a descriptor that is closed. */
function closeLostTerminals(): void {
  for (const fd of [0, 1, 2]) {
    try {
      if (fstatSync(fd).isCharacterDevice()) writeSync(fd, '');
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EIO') closeSync(fd);
    }
  }
}

/**
 * Lets a command finish its work, and exit with the code of that work, when nobody reads what it prints. Output that is
 * lost in any other way, as on a full disk, is a failure.
 */
export function outliveReaders(): void {
  process.once('exit', closeLostTerminals);
  process.stderr.on('error', () => {});
  process.stdout.on('error', () => {});
  process.stdout.once('error', (error: NodeJS.ErrnoException) => {
    if (READER_GONE.includes(error.code ?? '')) return;
    process.stderr.write(`fipdb: Cannot write the standard output: ${reasonOf(error)}.\n`);
    process.once('exit', () => (process.exitCode ||= 1));
  });
}

/** Whatever a command prints may quote a file, so no text that goes through the console can steer the terminal. */
export function printOnlyText(): void {
  for (const method of ['log', 'warn', 'error'] as const) {
    const print = console[method];
    console[method] = (...parts) =>
      print(...parts.map((part) => (typeof part === 'string' ? escapeUnprintable(part) : part)));
  }
}
