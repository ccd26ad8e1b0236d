export type StopReason = 'deadline' | 'aborted';

/** How work in progress learns that it must end. */
export interface Stop {
  /** As cheap as reading a clock. */
  reason(): StopReason | undefined;
  /** Lets the event loop turn if it has not for a while, so that an abort or Ctrl-C is heard. */
  breathe(): Promise<void>;
}
