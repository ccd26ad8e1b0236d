import type { Progress } from '../../solve/options.js';
import { runStudy, type StudyOptions } from '../../study/run.js';
import { untilInterrupted } from '../interrupt.js';
import { type ProgressDisplay, showProgress, warn } from '../progress.js';
import { compileSparingly } from '../short-run.js';
import { type OutputFlags, printOutcome } from '../study-outcome.js';

export async function runStudyCommand(file: string, flags: StudyOptions & OutputFlags): Promise<void> {
  const began = performance.now();
  let display: ProgressDisplay | undefined;
  const onProgress = (progress: Progress): void => {
    const { done, total } = progress;
    if (!display && done > 0) warn(`${done} of ${total} scenarios are done already.`);
    // A log shows the start and the end of even a short run.
    if (!process.stderr.isTTY && (!display || done === total)) process.stderr.write(`${done}/${total} scenarios\n`);
    else display?.update(progress);
    // The first report comes just before the threads start.
    if (!display) if (!flags.certify) void compileSparingly();
    display ??= showProgress(done);
  };
  const outcome = await untilInterrupted((signal) =>
    runStudy(file, flags.output, { ...flags, signal, onProgress, onWarning: warn }),
  ).finally(() => display?.finish());
  if (outcome.done < outcome.total) {
    throw new Error(`Stopped after ${outcome.done} of ${outcome.total} scenarios. The same command carries on.`);
  }
  printOutcome(outcome, flags, began);
}
