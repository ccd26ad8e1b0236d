/** Runs `work` with a signal that the first Ctrl-C or SIGTERM aborts. A second one ends the process as usual. */
export async function untilInterrupted<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const stopListening = (): void => void process.off('SIGINT', abort).off('SIGTERM', abort);
  const abort = (): void => {
    stopListening();
    controller.abort();
  };
  process.on('SIGINT', abort).on('SIGTERM', abort);
  try {
    return await work(controller.signal);
  } finally {
    stopListening();
  }
}
