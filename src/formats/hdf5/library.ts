// The HDF5 library, run in WebAssembly with a file system of its own. A file's links can reach no other file.
import h5wasm, { type Dataset, type File } from 'h5wasm';
import { sizeOf } from '../../model/arrays.js';
import { InputError, messageOf } from '../../model/errors.js';
import { damaged, type Source } from '../source.js';

/**
 * The library's memory holds 2 GiB, so a dataset passes through it in slabs of about this size. A small one stays in cache,
 * but would unpack the same chunk many times.
 */
const SLAB_BYTES = { contiguous: 2 ** 20, chunked: 2 ** 27 };

/** A file of Emscripten's in-memory file system. */
interface MemoryFile {
  usedBytes: number;
  stream_ops: object;
}

export const library: Awaited<typeof h5wasm.ready> = await h5wasm.ready;
library.activate_throwing_error_handler();
let filesOpened = 0;

export function newPath(): string {
  return `/${filesOpened++}.h5`;
}

/** Runs calls of the library, and turns its trace of errors into one sentence. */
export function guarded<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError) throw error;
    const trace = messageOf(error);
    if (/required filter|plugin/.test(trace)) {
      throw new InputError('An array is compressed with an HDF5 plugin. Save it with gzip, or uncompressed.');
    }
    throw damaged(`HDF5 reports "${[...trace.matchAll(/\(\): (.+)/g)].at(-1)?.[1] ?? trace.split('\n')[0]}"`);
  }
}

/** Gives the library a file whose bytes are fetched as it asks for them. */
export function openHdf5(source: Source): { root: File; close(): void } {
  const path = newPath();
  library.FS.writeFile(path, new Uint8Array());
  const node = library.FS.lookupPath(path, {}).node as unknown as MemoryFile;
  const read = (_: unknown, heap: Int8Array, at: number, length: number, position: number): number => {
    const count = Math.max(0, Math.min(length, source.size - position));
    const into = new Uint8Array(heap.buffer, at, count);
    const bytes = count > 0 ? source.read(position, count, into) : into;
    if (bytes.buffer !== heap.buffer) into.set(bytes);
    return count;
  };
  Object.assign(node, { usedBytes: source.size, stream_ops: { ...node.stream_ops, read } });
  try {
    const root = guarded(() => new h5wasm.File(path, 'r'));
    return { root, close: () => guarded(() => void root.close()) };
  } finally {
    library.FS.unlink(path);
  }
}

/** A dataset's elements in C order, which the library turns to little-endian. */
export function datasetBytes(dataset: Dataset, mostBytes?: number): Uint8Array {
  const { size, chunks } = dataset.metadata;
  const slabBytes = mostBytes ?? SLAB_BYTES[chunks ? 'chunked' : 'contiguous'];
  const shape = dataset.shape ?? [];
  const bytes = new Uint8Array(size * sizeOf(shape));
  let filled = 0;
  const copySlab = (offset: number[], count: number[]): void => {
    const length = size * sizeOf(count);
    const pointer = library._malloc(length) >>> 0;
    if (pointer === 0) throw new InputError('An array is stored in chunks too large to read. Save it in smaller ones.');
    try {
      const [counts, offsets] = [count, offset].map((each) => (shape.length > 0 ? each.map(BigInt) : null));
      library.get_dataset_data(
        dataset.file_id,
        dataset.path,
        counts,
        offsets,
        counts?.map(() => 1n) ?? null,
        BigInt(pointer),
      );
      bytes.set(library.HEAPU8.subarray(pointer, pointer + length), filled);
      filled += length;
    } finally {
      library._free(pointer);
    }
  };
  const copyFrom = (place: number[]): void => {
    const axis = place.length;
    if (axis === shape.length) return copySlab([], []);
    const inner = shape.slice(axis + 1);
    const fitting = Math.floor(slabBytes / (size * sizeOf(inner)));
    const chunk = chunks?.[axis] ?? 1;
    const step = Math.max(1, fitting > chunk ? fitting - (fitting % chunk) : fitting);
    for (let i = 0; i < shape[axis]; i += step) {
      if (fitting === 0) copyFrom([...place, i]);
      else
        copySlab(
          [...place, i, ...inner.map(() => 0)],
          [...place.map(() => 1), Math.min(step, shape[axis] - i), ...inner],
        );
    }
  };
  if (bytes.length > 0) copyFrom([]);
  return bytes;
}
