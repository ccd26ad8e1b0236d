import { constants } from 'node:os';

/** Ctrl-C, `kill`, a closed terminal, and Ctrl-Break on Windows. */
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGBREAK'] as const;
/** `npx` and `timeout` pass on a signal that the whole process group gets too, so that it arrives twice. */
const REPEAT_MS = 250;

/** Dies of the signal, as a shell expects, once the exit handlers have removed unfinished files. */
function endBy(name: NodeJS.Signals): void {
  process.removeAllListeners(name);
  if (process.platform !== 'win32') process.once('exit', () => process.kill(process.pid, name));
  process.exit(128 + constants.signals[name]);
}

/** Runs `work` with a signal that the first request to stop aborts. A second one ends the process. */
export async function untilInterrupted<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  let abortedAt = Infinity;
  const onSignal = (name: NodeJS.Signals): void => {
    // A terminal and its shell each send a hangup, and nobody is left to insist.
    if (name !== 'SIGHUP' && performance.now() - abortedAt > REPEAT_MS) endBy(name);
    abortedAt = Math.min(abortedAt, performance.now());
    controller.abort();
  };
  for (const name of SIGNALS) process.on(name, onSignal);
  try {
    return await work(controller.signal);
  } finally {
    // After an interruption, its repeat must not end a process that is still printing.
    if (!controller.signal.aborted) for (const name of SIGNALS) process.off(name, onSignal);
  }
}
