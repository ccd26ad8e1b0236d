/** An answer may come this long after its work was done. Firefox looks for finished work every 100 ms. */
const SLOWEST_ANSWER_MS = 150;

/** No device is taken to be faster than this many times a slow one of its kind, whatever a coarse clock says. */
const MOST_SPEED_UP = 256;

/** A driver may compile a kernel at its first use, so one late answer slows the estimate by this factor at most. */
const MOST_SLOW_DOWN = 4;

/**
 * Estimates how long queued work will take, from the times at which the device has answered. Such a time is the work's
 * own and a delay of up to SLOWEST_ANSWER_MS, so it bounds the speed on both sides. The estimate moves only when it is
 * outside those bounds. Work is counted in gains passed over.
 */
export class Pace {
  /** The least time in which the device has answered. */
  answerMs = 0;
  /** Counts answers, as a sign of life. */
  answers = 0;
  private msPerGain: number;
  private readonly leastMsPerGain: number;
  private queued = 0;
  private pending = 0;
  /** Since the device was last idle. */
  private busy = { since: 0, done: 0 };

  constructor(gainsPerMs: number) {
    this.msPerGain = 1 / gainsPerMs;
    this.leastMsPerGain = this.msPerGain / MOST_SPEED_UP;
  }

  msFor(work: number): number {
    return work * this.msPerGain;
  }

  /** At most: it counts work that the device has done and not yet answered for. */
  get queuedMs(): number {
    return this.msFor(this.queued);
  }

  /** Notes work that was submitted from `since` on. Call the result with the answer, and the work that may not have been done. */
  expect(work: number, since: number): (skipped: number) => void {
    if (this.pending++ === 0) this.busy = { since, done: 0 };
    this.queued += work;
    return (skipped) => {
      const now = performance.now();
      this.queued = --this.pending === 0 ? 0 : this.queued - work;
      this.answerMs = this.answers++ === 0 ? now - since : Math.min(this.answerMs, now - since);
      const [ms, done] = [now - this.busy.since, (this.busy.done += work - skipped)];
      if (!(done > 0)) return;
      const atLeast = Math.min((ms - SLOWEST_ANSWER_MS) / done, MOST_SLOW_DOWN * this.msPerGain);
      this.msPerGain = Math.max(Math.min(this.msPerGain, ms / done), atLeast, this.leastMsPerGain);
    };
  }
}
