import { Commands } from './commands.js';
import type { Gpu } from './gpu.js';
import { KERNELS } from './kernels.js';
import { BLOCK_BYTES } from './tuning.js';

/** Long enough for the wait on the device not to count. */
const LEAST_MS = 25;

/** The bytes that a kernel reads and writes in a second when it does nothing but copy a buffer as large as a chunk. */
export async function measureBandwidth(gpu: Gpu): Promise<number> {
  const blocks = Math.floor(Math.min(gpu.tuning.chunkBytes, gpu.tuning.bindingBytes) / BLOCK_BYTES);
  const bytes = blocks * BLOCK_BYTES;
  const kernel = await gpu.compile(KERNELS.copy);

  const timeCopies = (copies: number): Promise<number> =>
    gpu.attempt(async () => {
      const commands = new Commands(gpu);
      const [source, destination] = [0, 1].map(() => commands.borrow(gpu.pool.take('storage', bytes)));
      const started = performance.now();
      const copy = commands.bind(kernel, { source, destination });
      for (let i = 0; i < copies; i++) copy({}, { end: blocks, gains: 8 });
      commands.download(destination, BLOCK_BYTES, () => {});
      await commands.finish();
      return performance.now() - started;
    });

  await timeCopies(1);
  for (let copies = 1; ; copies *= 4) {
    const ms = await timeCopies(copies);
    if (ms >= LEAST_MS) return (2 * bytes * copies * 1000) / ms;
  }
}
