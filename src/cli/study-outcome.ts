import { join } from 'node:path';
import { formatGap, verdictSentences } from '../solve/bound/verdict.js';
import { goalOf } from '../model/goals/index.js';
import type { Goal } from '../model/settings.js';
import { losersSentence } from '../report/losers.js';
import { formatChange } from '../report/numbers.js';
import { FILES } from '../study/files.js';
import type { StudyOutcome } from '../study/run.js';
import { type AlgorithmSummary, inReportOrder } from '../study/summary.js';
import { formatSeconds, formatTable, printable } from './table.js';

export interface OutputFlags {
  output: string;
  json?: boolean;
}

function summaryTable(summaries: AlgorithmSummary[], goal: Goal): string {
  const { name, unit } = goalOf(goal);
  const goalHeading = `${name[0].toUpperCase()}${name.slice(1)}, ${unit === 'bits' ? 'bits/symbol' : unit}`;
  const columns: [heading: string, cell: (summary: AlgorithmSummary) => string, isShown: boolean][] = [
    ['Algorithm', ({ algorithm }) => algorithm, true],
    [goalHeading, ({ meanGoalValue = 0 }) => meanGoalValue.toPrecision(5), summaries[0].meanGoalValue !== undefined],
    ['Mean rate, Mbit/s', ({ meanRateMbps }) => meanRateMbps.toFixed(3), true],
    ['Mean power, mW', ({ meanPowerMw }) => meanPowerMw.toPrecision(4), true],
    // Rounded down, so that 100% means all.
    [
      'Targets met',
      ({ targets, targetsMet }) => `${(Math.floor((1000 * targetsMet) / targets) / 10).toFixed(1)}%`,
      summaries[0].targets > 0,
    ],
    [
      'Starved',
      ({ starved, lines }) => `${((100 * starved) / lines).toFixed(1)}%`,
      summaries.some(({ starved }) => starved > 0),
    ],
    [
      'Widest proved gap',
      ({ verdict }) => (verdict?.graded ? formatGap(verdict.worstGap) : '-'),
      summaries[0].verdict !== undefined,
    ],
  ];
  const shown = columns.filter(([, , isShown]) => isShown);
  return formatTable(
    shown.map(([heading]) => heading),
    summaries.map((summary) => shown.map(([, cell]) => cell(summary))),
  );
}

function gainLines(summaries: AlgorithmSummary[], { settings: { goal }, kind }: StudyOutcome['manifest']): string {
  const [subject, best] = inReportOrder(summaries, goal);
  if (!best) return '';
  const baseline = `${best.algorithm}${summaries.length > 2 ? ', the best baseline' : ''}`;
  const { name, unit } = goalOf(goal);
  const [before, after] = [best, subject].map((each) => each.meanGoalValue ?? each.meanWeightedMbps);
  const isOwnGoal = subject.meanGoalValue !== undefined;
  const change = isOwnGoal && unit === 'dB' ? `${(after - before).toFixed(2)} dB more` : formatChange(before, after);
  const losers = printable(losersSentence(best.losses, best.lines, kind === 'binder' ? 'line' : 'link'));
  return `${subject.algorithm} gives ${change} ${isOwnGoal ? name : 'weighted rate'}${best.othersLines > 0 ? ' on our lines' : ''} over ${baseline}.\n${losers}\n\n`;
}

/** Prints what a finished study or shard has come to. */
export function printOutcome({ manifest, total, summaries }: StudyOutcome, flags: OutputFlags, began: number): void {
  const { name, scenarios, range, backend } = manifest;
  const seconds = (performance.now() - began) / 1000;
  if (flags.json) return console.log(JSON.stringify({ name, scenarios, range, backend, seconds, summaries }, null, 2));
  const where = backend === 'auto' ? '' : ` on ${backend}`;
  const done = `${printable(name)}: ${total}${summaries ? '' : ` of ${scenarios}`} scenario${scenarios > 1 ? 's' : ''}${where}`;
  console.log(`${done}, ${formatSeconds(seconds)}\n`);
  if (!summaries) return console.log(`Once all shards are done, join ${flags.output} to the others with fipdb merge.`);
  const { goal } = manifest.settings;
  console.log(`${gainLines(summaries, manifest)}${summaryTable(summaries, goal)}\n`);
  const { verdict } = summaries.find(({ algorithm }) => algorithm === 'fipdb') ?? {};
  if (verdict) console.log(`${verdictSentences(verdict, manifest.settings.certify!).join('\n')}\n`);
  console.log(`Report: ${join(flags.output, FILES.report)}\nRates:  ${join(flags.output, FILES.csv)}`);
}
