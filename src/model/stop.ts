export type StopReason = 'deadline' | 'aborted';

/** How work in progress learns that it must end. */
export interface Stop {
  /** As cheap as reading a clock. */
  reason(): StopReason | undefined;
  /** Lets the event loop turn if it has not for a while, so that an abort or Ctrl-C is heard. */
  breathe(): Promise<void>;
}

/** A stop that work can plan for. Once it has given a reason, it keeps giving it. */
export interface Deadline extends Stop {
  /** With `aheadMs`, also stops if work that takes that long would end too late. */
  reason(aheadMs?: number): StopReason | undefined;
  /** Infinity if only an abort can stop the work. */
  msLeft(): number;
}
