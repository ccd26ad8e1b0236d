// Large copies, which the addon's threads can take off the calling one.
import described from '../../../build/kernels.json';
import { addon, chosenWidth } from './kernels.js';

/** Less is copied sooner than a thread starts. A piece is worth a further thread, and is counted in 32 bits. */
const LEAST_BYTES = 2 ** 20;
const PIECE_BYTES = { least: 2 ** 22, most: 2 ** 30 };

/** V8 copies out of shared memory a byte at a time unless both ends are aligned alike. Node's `fill` is a plain copy. */
function copyHere(source: Uint8Array, target: Uint8Array): void {
  if (globalThis.Buffer && source.length > 0) Buffer.from(target.buffer, target.byteOffset, source.length).fill(source);
  else target.set(source);
}

/**
 * Copies the bytes of `from` to the start of `into`. With several `threads` it may return a promise, and until that
 * resolves neither array may be changed, moved or unmapped.
 */
export function copyApart(from: ArrayBufferView, into: ArrayBufferView, threads: number): Promise<unknown> | void {
  const bytes = from.byteLength;
  if (bytes > into.byteLength) throw new RangeError('The copy does not fit.');
  const [source, target] = [from, into].map(({ buffer, byteOffset }) => new Uint8Array(buffer, byteOffset, bytes));
  const run = threads > 1 && bytes >= LEAST_BYTES && addon()?.[chosenWidth()];
  if (!run) return copyHere(source, target);

  const { attach } = addon()!;
  const pieces = Math.max(
    Math.min(threads, Math.floor(bytes / PIECE_BYTES.least)),
    Math.ceil(bytes / PIECE_BYTES.most),
  );
  const copyPiece = (piece: number, onEnd: (inUse: unknown) => void): void => {
    const [first, end] = [piece, piece + 1].map((own) => Math.floor((own * bytes) / pieces));
    // The record of CopyBytes in kernels/replay.c.
    const record = BigUint64Array.of(BigInt(attach(source) + first), BigInt(attach(target) + first));
    const job = attach(new Uint8Array(record.buffer));
    // The addon holds the callback until the kernel ends, and so keeps these from being collected.
    run(described.kernels.CopyBytes, job, 0, end - first, 0, () => onEnd([record, source, target]), threads);
  };
  return Promise.all(Array.from({ length: pieces }, (_, piece) => new Promise((onEnd) => copyPiece(piece, onEnd))));
}
