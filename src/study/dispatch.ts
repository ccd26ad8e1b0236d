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

/** The most that finished ranges may hold while they wait for an earlier one. */
const WAITING_BYTES = 2 ** 27;
const MAX_GROWTH = 4;

function bytesIn({ csv, spectra }: Part): number {
  return spectra.reduce((sum, file) => sum + file.length, csv.length);
}

/** Cuts `whole` into ranges, and hands their parts to `accept` in order. Returns early if `signal` aborts. */
export async function dispatch(
  engine: Engine,
  whole: Range,
  accept: (part: Part, range: Range) => void,
  signal?: AbortSignal,
): Promise<void> {
  const end = whole.first + whole.count;
  const finished = new Map<number, [Part, Range]>();
  const failures: unknown[] = [];
  let [started, accepted, underWay, waitingBytes, size] = [whole.first, whole.first, 0, 0, 1];
  let wake = (): void => {};

  async function start(range: Range): Promise<void> {
    started += range.count;
    underWay++;
    try {
      const part = await engine.solve(range);
      finished.set(range.first, [part, range]);
      waitingBytes += bytesIn(part);
      size = Math.ceil(range.count * Math.min(MAX_GROWTH, engine.rangeSeconds / part.seconds));
    } catch (error) {
      failures.push(error);
    }
    underWay--;
    wake();
  }

  const onAbort = (): void => wake();
  signal?.addEventListener('abort', onAbort);
  try {
    while (!signal?.aborted) {
      const woken = new Promise<void>((resolve) => (wake = resolve));
      const ready: [Part, Range][] = [];
      for (let next; (next = finished.get(accepted)); accepted += next[1].count) {
        finished.delete(accepted);
        waitingBytes -= bytesIn(next[0]);
        ready.push(next);
      }
      while (failures.length === 0 && started < end && underWay < engine.slots() && waitingBytes < WAITING_BYTES) {
        // Ranges shrink toward the end, so that all slots finish together.
        void start({ first: started, count: Math.min(size, Math.ceil((end - started) / engine.slots())) });
      }
      // This may wait for the disk, so the engine has its next ranges first.
      for (const [part, range] of ready) accept(part, range);
      if (failures.length > 0) throw failures[0];
      if (accepted === end) return;
      await woken;
    }
  } finally {
    signal?.removeEventListener('abort', onAbort);
  }
}
