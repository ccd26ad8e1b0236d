/** What a task can do while it runs, on whichever thread that is. */
export interface Context<Message = never, Reply = void> {
  /** An abort is heard only when the event loop turns. */
  signal: AbortSignal;
  /** Calls the job's `onMessage` on the calling thread, and settles as that does. */
  send(message: Message): Promise<Reply>;
  /** What `create` returns, made once on this thread and kept for as long as the pool. */
  keep<T>(create: () => T): T;
}

/**
 * A kind of work that any thread can do. A job is one run of a task. Its input, output and messages are plain data.
 * Workers find a task by its name in src/worker/tasks.ts.
 */
export interface Task<Input, Output, Message = never, Reply = void> {
  name: string;
  run(input: Input, context: Context<Message, Reply>): Promise<Output>;
  /** The input as it is to be posted. Buffers that it adds to `moved` are moved to the worker and not copied. */
  pack?(input: Input, moved: ArrayBuffer[]): Input | Promise<Input>;
  /** The output's buffers that are moved back and not copied. */
  buffersOf?(output: Output): ArrayBuffer[];
}

export type AnyTask = Task<unknown, unknown, unknown, unknown>;

/** Something kept that wants to hear when its pool has no more use for it. */
export interface Releasable {
  release(): void;
}

/** A new store for one thread's `Context.keep`. */
export function createKeep(): Context['keep'] & Releasable {
  const kept = new Map<() => unknown, unknown>();
  const keep = <T>(create: () => T): T => {
    if (!kept.has(create)) kept.set(create, create());
    return kept.get(create) as T;
  };
  const release = (): void => {
    const releaseOne = (value: unknown): void => (value as Partial<Releasable> | undefined)?.release?.();
    for (const value of kept.values()) Promise.resolve(value).then(releaseOne, () => {});
    kept.clear();
  };
  return Object.assign(keep, { release });
}
