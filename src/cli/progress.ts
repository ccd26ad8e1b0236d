import { formatGap } from '../solve/bound/verdict.js';
import type { Progress } from '../solve/options.js';
import { formatSeconds, printable } from './table.js';

const BAR_WIDTH = 24;
const REDRAW_MS = 100;
const PLAIN_LINE_MS = 5000;
const CLEAR_LINE = '\r\x1b[K';

/** Writes one line of warning to stderr, over a progress bar if one is showing. */
export function warn(message: string): void {
  process.stderr.write(`${process.stderr.isTTY ? CLEAR_LINE : ''}fipdb: ${printable(message)}\n`);
}

function boundText({ gap, work }: NonNullable<Progress['bound']>): string {
  const proved = gap < Infinity ? `gap ${formatGap(gap)} so far` : 'testing the minimum rates';
  return `; ${proved}, at ${Math.min(100, Math.floor(100 * work))}% of the limit of work`;
}

export interface ProgressDisplay {
  update(progress: Progress): void;
  /** Takes the bar off the terminal. */
  finish(): void;
}

/** Shows progress on stderr: a bar on a terminal, and a plain line every few seconds elsewhere. */
export function showProgress(doneBefore = 0, noun = 'scenarios'): ProgressDisplay {
  const started = performance.now();
  let shown = started;
  return {
    update({ done, total, bound }) {
      const now = performance.now();
      if (now - shown < REDRAW_MS || (!process.stderr.isTTY && now - shown < PLAIN_LINE_MS)) return;
      shown = now;
      const secondsLeft = ((now - started) * (total - done)) / (done - doneBefore) / 1000;
      const text = `${done}/${total} ${noun}${done > doneBefore ? `, about ${formatSeconds(secondsLeft)} left` : ''}${bound ? boundText(bound) : ''}`;
      const bar = '█'.repeat(Math.round((BAR_WIDTH * done) / total)).padEnd(BAR_WIDTH, '░');
      process.stderr.write(process.stderr.isTTY ? `${CLEAR_LINE}${bar} ${text}` : `${text}\n`);
    },
    finish() {
      if (shown !== started && process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
    },
  };
}
