import { inOrder } from '../runtime/scheduler.js';
import type { Part } from './solve-range.js';
import type { Range } from './study.js';

/** Whatever solves the ranges of one study: this machine's threads, or the workers of a queue. */
export interface Engine {
  /** How many ranges it wants to have under way just now. */
  slots(): number;
  /** How long a range should take, so that handing it out costs little and losing it does too. */
  rangeSeconds: number;
  solve(range: Range): Promise<Part>;
  /** Gives up the ranges under way. */
  close(): Promise<void>;
}

/** A range is at most this many times as long as the one that finished last. */
const MAX_GROWTH = 4;

/** Cuts `whole` into ranges, and hands their parts to `accept` in order. Returns early if `signal` aborts. */
export function dispatch(
  engine: Engine,
  whole: Range,
  accept: (part: Part, range: Range) => void,
  signal?: AbortSignal,
): Promise<void> {
  let size = 1;
  return inOrder({
    whole,
    slots: () => engine.slots(),
    // Ranges shrink toward the end, so that all slots finish together.
    size: (left) => Math.min(size, Math.ceil(left / engine.slots())),
    async run(range) {
      const part = await engine.solve(range);
      size = Math.ceil(range.count * Math.min(MAX_GROWTH, engine.rangeSeconds / part.seconds));
      return part;
    },
    bytes: ({ csv, spectra }) => spectra.reduce((sum, file) => sum + file.length, csv.length),
    deliver: accept,
    signal,
    abandonsJobs: true,
  });
}
