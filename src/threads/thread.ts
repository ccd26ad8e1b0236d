/** A solver worker, in Node or in a browser. */
export interface Thread {
  /** The buffers are moved, not copied. */
  post(message: unknown, buffers: ArrayBuffer[]): void;
  /** Whether the process must wait for this thread. An idle one never holds it open. */
  keepAlive(isNeeded: boolean): void;
  stop(): void;
}

export type Receive = (message: unknown) => void;
