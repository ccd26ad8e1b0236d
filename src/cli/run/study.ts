import type { Progress } from '../../solver/options.js';
import { runStudy, type StudyOptions } from '../../study/run.js';
import { untilInterrupted } from '../interrupt.js';
import { type ProgressDisplay, showProgress, warn } from '../progress.js';
import { type OutputFlags, printOutcome } from '../study-outcome.js';

export async function runStudyCommand(file: string, flags: StudyOptions & OutputFlags): Promise<void> {
  const began = performance.now();
  let display: ProgressDisplay | undefined;
  const onProgress = (progress: Progress): void => {
    if (!display && progress.done > 0) warn(`${progress.done} of ${progress.total} scenarios are done already.`);
    (display ??= showProgress(progress.done)).update(progress);
  };
  const outcome = await untilInterrupted((signal) =>
    runStudy(file, flags.output, { ...flags, signal, onProgress, onWarning: warn }),
  ).finally(() => display?.finish());
  if (outcome.done < outcome.total) {
    throw new Error(`Stopped after ${outcome.done} of ${outcome.total} scenarios. The same command carries on.`);
  }
  printOutcome(outcome, flags, began);
}
