/** Something that runs one piece of work at a time. */
export interface Slot<T> {
  run(index: number): Promise<T>;
  /** It takes no work until this is true. */
  isReady?: Promise<boolean>;
  /** It leaves this many pieces at the end to others. */
  leaves?: number;
}

/** Work may run ahead of its delivery by this many pieces for each slot, which bounds the memory in use. */
const AHEAD = 3;

/**
 * Runs pieces of work on whichever slot is free, and delivers the results in order. After a failure it calls `cancel`,
 * waits for the work in progress, and rejects with the earliest piece's error.
 */
export async function inOrder<T>(
  count: number,
  slots: Slot<T>[],
  deliver: (result: T) => Promise<void>,
  cancel: () => void,
): Promise<void> {
  const started = new Map<number, Promise<T>>();
  let next = 0;
  let delivered = 0;
  let end = count;
  let wake = (): void => {};
  let change = new Promise<void>((resolve) => (wake = resolve));
  const announce = (): void => {
    wake();
    change = new Promise((resolve) => (wake = resolve));
  };

  const work = async ({ run, isReady, leaves = 0 }: Slot<T>): Promise<void> => {
    if (isReady && !(await isReady)) return;
    while (next + leaves < end) {
      if (next >= delivered + AHEAD * slots.length) {
        await change;
        continue;
      }
      const running = run(next);
      started.set(next++, running);
      announce();
      await running.catch(() => (end = 0));
    }
  };
  slots.forEach(work);

  try {
    while (delivered < count) {
      while (!started.has(delivered)) await change;
      await deliver(await started.get(delivered)!);
      started.delete(delivered++);
      announce();
    }
  } catch (error) {
    end = 0;
    cancel();
    await Promise.allSettled(started.values());
    throw error;
  }
}
