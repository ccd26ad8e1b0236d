import { createReadStream, existsSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import * as z from 'zod';
import { FILES } from './files.js';
import { readJson } from './manifest.js';

const count = z.int().nonnegative();
const progressSchema = z.object({ done: count, bytes: count, crc32: count });

/** The first `bytes` of lines.csv, which have this checksum, hold `done` whole scenarios. What follows may be torn. */
export type StoredProgress = z.output<typeof progressSchema>;

export const NO_PROGRESS: StoredProgress = { done: 0, bytes: 0, crc32: 0 };

export function readProgress(folder: string): StoredProgress {
  return progressSchema.safeParse(readJson(join(folder, FILES.progress))).data ?? NO_PROGRESS;
}

/** Whether lines.csv still begins with what was written. */
export async function isIntact(folder: string, progress: StoredProgress): Promise<boolean> {
  const path = join(folder, FILES.csv);
  if (progress.bytes === 0 || !existsSync(path)) return progress.bytes === 0;
  let [bytes, sum] = [0, 0];
  for await (const block of createReadStream(path, { end: progress.bytes - 1, highWaterMark: 2 ** 20 })) {
    [bytes, sum] = [bytes + block.length, crc32(block, sum)];
  }
  return bytes === progress.bytes && sum === progress.crc32;
}
