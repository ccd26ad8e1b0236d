import { nextTurn } from '#threads';
import type { Deadline, StopReason } from '../model/stop.js';

const BREATH_MS = 5;

let lastBreath = 0;

/** Milliseconds on a clock that all threads share. */
export function now(): number {
  return performance.timeOrigin + performance.now();
}

/** Lets the event loop turn if it has not for a while. */
export async function breathe(): Promise<void> {
  if (performance.now() - lastBreath < BREATH_MS) return;
  await nextTurn();
  lastBreath = performance.now();
}

/** Tells the work on one chunk when to stop. Once it has said so, it keeps saying so. */
export class Timer implements Deadline {
  /** Why it told the work to stop, if it has. */
  stopped?: StopReason;
  readonly breathe = breathe;

  constructor(
    private deadline: number,
    private readonly isAborted: () => boolean,
  ) {}

  /** Holds back time for what must follow the stop. */
  reserve(ms: number): void {
    this.deadline -= ms;
  }

  msLeft(): number {
    return this.deadline === Infinity ? Infinity : this.deadline - now();
  }

  /** With `aheadMs`, also stops if work that takes that long would pass the deadline. */
  reason(aheadMs = 0): StopReason | undefined {
    this.stopped ??= this.isAborted() ? 'aborted' : this.msLeft() <= aheadMs ? 'deadline' : undefined;
    return this.stopped;
  }
}
