import { mergeShards } from '../../study/merge.js';
import { warn } from '../progress.js';
import { type OutputFlags, printOutcome } from '../study-outcome.js';

export async function runMerge(shards: string[], flags: OutputFlags): Promise<void> {
  const began = performance.now();
  printOutcome(await mergeShards(shards, flags.output, warn), flags, began);
}
