/** Lets the error of a callback that nobody waits for stop a call and reject it, whichever thread it reports on. */
export interface CallbackGuard {
  /** Aborts with the caller's signal, and at the first error. */
  signal: AbortSignal;
  /** The callback in a form that never throws, and that does nothing after an error. */
  guarded<T>(callback?: (value: T) => void): ((value: T) => void) | undefined;
  /** Throws the first error, if there was one. */
  rethrow(): void;
  /** Stops listening to the caller's signal. */
  release(): void;
}

export function guardCallbacks(signal?: AbortSignal): CallbackGuard {
  const stop = new AbortController();
  const abort = (): void => stop.abort();
  const errors: unknown[] = [];
  if (signal?.aborted) abort();
  signal?.addEventListener('abort', abort);
  return {
    signal: stop.signal,
    guarded: (callback) =>
      callback &&
      (async (value) => {
        try {
          if (errors.length === 0) await callback(value);
        } catch (error) {
          errors.push(error);
          abort();
        }
      }),
    rethrow() {
      if (errors.length > 0) throw errors[0];
    },
    release: () => signal?.removeEventListener('abort', abort),
  };
}

/** Runs `work` with an `onProgress` whose error, even that of an async function, stops and rejects it. */
export async function withGuardedProgress<P, O, R>(
  options: O & { signal?: AbortSignal; onProgress?: (progress: P) => void },
  work: (options: O) => Promise<R>,
): Promise<R> {
  if (!options?.onProgress) return work(options);
  const guard = guardCallbacks(options.signal);
  try {
    const result = await work({ ...options, signal: guard.signal, onProgress: guard.guarded(options.onProgress) });
    guard.rethrow();
    return result;
  } finally {
    guard.release();
  }
}
