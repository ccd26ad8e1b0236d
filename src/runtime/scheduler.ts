// The one ordered scheduler: it cuts a range into jobs, runs several at once, and delivers their outputs in order.

/** Consecutive scenarios, or other items. */
export interface Range {
  first: number;
  count: number;
}

export interface Schedule<Output> {
  whole: Range;
  /** How many jobs may be under way just now. */
  slots(): number;
  /** How many items the next job should have, when `left` have yet to be started. */
  size(left: number): number;
  /** `signal` aborts with the schedule's own, and when the schedule fails. */
  run(range: Range, signal: AbortSignal): Promise<Output>;
  /** The memory that an output holds. */
  bytes(output: Output): number;
  deliver(output: Output, range: Range): void | Promise<void>;
  signal?: AbortSignal;
  /**
   * By default every item is delivered even after an abort, and a failure waits for the jobs under way. With this,
   * either ends the schedule at once, and those jobs are left to whoever runs them.
   */
  abandonsJobs?: boolean;
}

/** No job starts while finished ones hold this much, so memory is bounded however slow a job or the delivery is. */
const MOST_WAITING_BYTES = 2 ** 25;

interface Started<Output> {
  range: Range;
  settled: Promise<void>;
  outcome?: { output: Output; bytes: number } | { error: unknown };
}

/** If jobs fail, it delivers everything before the first of them, and rejects with that one's error. */
export async function inOrder<Output>(schedule: Schedule<Output>): Promise<void> {
  const { whole, signal, abandonsJobs } = schedule;
  const end = whole.first + whole.count;
  const stop = new AbortController();
  const undelivered: Started<Output>[] = [];
  let [next, underWay, waitingBytes, mayStart] = [whole.first, 0, 0, true];
  let wake = (): void => {};

  async function run(range: Range): Promise<Started<Output>['outcome']> {
    try {
      const output = await schedule.run(range, stop.signal);
      return { output, bytes: schedule.bytes(output) };
    } catch (error) {
      mayStart = false;
      return { error };
    }
  }

  function startJobs(): void {
    while (mayStart && next < end && underWay < schedule.slots() && waitingBytes < MOST_WAITING_BYTES) {
      const range = { first: next, count: Math.min(end - next, schedule.size(end - next)) };
      next += range.count;
      underWay++;
      const settled = run(range).then((outcome) => {
        job.outcome = outcome;
        underWay--;
        if (outcome && 'bytes' in outcome) waitingBytes += outcome.bytes;
        startJobs();
        wake();
      });
      const job: Started<Output> = { range, settled };
      undelivered.push(job);
    }
  }

  const onAbort = (): void => {
    if (abandonsJobs) mayStart = false;
    stop.abort();
    wake();
  };
  if (signal?.aborted) onAbort();
  signal?.addEventListener('abort', onAbort);
  try {
    for (startJobs(); undelivered.length > 0 && !(abandonsJobs && signal?.aborted); startJobs()) {
      const { range, outcome } = undelivered[0];
      if (!outcome) {
        await new Promise<void>((resolve) => (wake = resolve));
        continue;
      }
      if ('error' in outcome) throw outcome.error;
      await schedule.deliver(outcome.output, range);
      undelivered.shift();
      waitingBytes -= outcome.bytes;
    }
  } catch (error) {
    mayStart = false;
    stop.abort();
    if (!abandonsJobs) await Promise.all(undelivered.map((job) => job.settled));
    throw error;
  } finally {
    signal?.removeEventListener('abort', onAbort);
  }
}
