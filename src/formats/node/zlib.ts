import { constants, inflateRawSync } from 'node:zlib';
import { sumBytes } from '../../model/file-array.node.js';
import type { Zlib } from '../source.js';

const MOST_CHUNK_BYTES = 2 ** 24;

export const zlib: Zlib = {
  crc32: sumBytes,
  inflate: (packed, most) =>
    inflateRawSync(packed, {
      maxOutputLength: most,
      finishFlush: constants.Z_SYNC_FLUSH,
      chunkSize: Math.min(MOST_CHUNK_BYTES, 4 * packed.length + constants.Z_DEFAULT_CHUNK),
    }),
};
