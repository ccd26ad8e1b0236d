import { createReadStream, existsSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { z } from 'zod';
import { FILES, readJson } from './manifest.js';

const count = z.int().nonnegative();
const progressSchema = z.object({ done: count, bytes: count, crc32: count });

/** The first `bytes` of lines.csv, which have this checksum, hold `done` whole scenarios. What follows may be torn. */
export type StoredProgress = z.output<typeof progressSchema>;

export const NO_PROGRESS: StoredProgress = { done: 0, bytes: 0, crc32: 0 };

export function readProgress(folder: string): StoredProgress {
  return progressSchema.safeParse(readJson(join(folder, FILES.progress))).data ?? NO_PROGRESS;
}

/** The bytes of a folder's lines.csv from `start` up to `end`. */
export async function* readCsvBytes(folder: string, start: number, end: number): AsyncGenerator<Buffer> {
  if (end > start) yield* createReadStream(join(folder, FILES.csv), { start, end: end - 1, highWaterMark: 2 ** 18 });
}

/** Whether lines.csv still begins with what was written. */
export async function isIntact(folder: string, progress: StoredProgress): Promise<boolean> {
  if (!existsSync(join(folder, FILES.csv))) return progress.bytes === 0;
  let [bytes, sum] = [0, 0];
  for await (const block of readCsvBytes(folder, 0, progress.bytes))
    [bytes, sum] = [bytes + block.length, crc32(block, sum)];
  return bytes === progress.bytes && sum === progress.crc32;
}
