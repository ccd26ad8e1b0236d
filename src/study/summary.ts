import { BASELINES, bestFirst, type Achievement } from '../solve/baselines/best.js';
import { addCertificate, blankVerdict, type Verdict } from '../solve/bound/verdict.js';
import { goalOf } from '../model/goals/index.js';
import { countStarved } from '../model/goal-value.js';
import type { Algorithm, Goal } from '../model/settings.js';
import { isLoss, type Loss } from '../report/losses.js';
import type { LineRow } from './rows.js';
import type { Study } from './study.js';

/** What an algorithm gave the lines of all scenarios. */
export interface AlgorithmSummary {
  algorithm: Algorithm;
  lines: number;
  meanRateMbps: number;
  /** The mean of each line's rate times its weight. */
  meanWeightedMbps: number;
  meanPowerMw: number;
  /** Lines that are fixed and weigh nothing, as those of another operator are. */
  othersLines: number;
  /** Lines with a minimum rate. */
  targets: number;
  targetsMet: number;
  /** Lines with less than 1% of their scenario's mean rate. */
  starved: number;
  /** For each group that has any, the lines that get less from the study's subject than from this, in Mbit/s. */
  losses: Loss[];
  /** The mean over the scenarios of the goal's value, if all have the same goal and it is not the weighted sum. */
  meanGoalValue?: number;
  /** With `certify`, how near to the optimum its answers are proved. */
  verdict?: Verdict;
}

/** The goal's value for one algorithm's rows of one scenario. Rows that state none are of max-min, or of no such goal. */
export function goalValueOfRows(rows: readonly LineRow[]): number {
  const counted = rows.filter((row) => !row.fixed && row.budgetMw > 0).map((row) => row.bits);
  return rows[0].goalValue ?? (counted.length > 0 ? Math.min(...counted) : 0);
}

/** The goal of a study, unless it is the weighted sum or varies over the sweep. */
export function leadingGoal({ points }: Study): Goal | undefined {
  const { goal } = points[0].settings;
  return !goalOf(goal).isObjective && points.every(({ settings }) => settings.goal === goal) ? goal : undefined;
}

/** The algorithm that a study is about. */
export function subjectOf(algorithms: readonly Algorithm[]): Algorithm {
  const preferred: Algorithm[] = [
    'fipdb',
    ...algorithms.filter((each) => !BASELINES.includes(each)),
    'back-off',
    'iwf',
    'flat',
  ];
  return preferred.find((algorithm) => algorithms.includes(algorithm))!;
}

function addLoss(losses: Loss[], { group: name, rateMbps: before }: LineRow, after: number): void {
  if (!isLoss(before, after)) return;
  const loss =
    losses.find((each) => each.name === name) ?? losses[losses.push({ name, lines: 0, before: 0, after: 0 }) - 1];
  loss.lines++;
  loss.before += before;
  loss.after += after;
}

/** Takes the rows of the next scenario, of which there were `earlier` before it. */
export function addToSummaries(summaries: AlgorithmSummary[], study: Study, rows: LineRow[], earlier: number): void {
  const lines = rows.length / study.algorithms.length;
  const subject = study.algorithms.indexOf(subjectOf(study.algorithms)) * lines;
  study.algorithms.forEach((algorithm, i) => {
    const own = rows.slice(i * lines, (i + 1) * lines);
    summaries[i] ??= {
      algorithm,
      lines: 0,
      meanRateMbps: 0,
      meanWeightedMbps: 0,
      meanPowerMw: 0,
      othersLines: 0,
      targets: 0,
      targetsMet: 0,
      starved: 0,
      losses: [],
    };
    const summary = summaries[i];
    for (const row of own) {
      summary.lines++;
      addLoss(summary.losses, row, rows[subject + row.line].rateMbps);
      summary.meanRateMbps += (row.rateMbps - summary.meanRateMbps) / summary.lines;
      summary.meanWeightedMbps += (row.weight * row.rateMbps - summary.meanWeightedMbps) / summary.lines;
      summary.meanPowerMw += (row.powerMw - summary.meanPowerMw) / summary.lines;
      if (row.fixed && row.weight === 0) summary.othersLines++;
      if (row.targetMbps > 0) summary.targets++;
      if (row.targetMbps > 0 && row.targetMet) summary.targetsMet++;
    }
    summary.starved += countStarved(own.map((row) => row.bits));
    const [{ point, goalValue = 0, upperBound, targetsImpossible: isImpossible = false }] = own;
    if (upperBound !== undefined) {
      const certificate = { goalValue, upperBound, isImpossible, isMet: own.every((row) => row.targetMet) };
      addCertificate((summary.verdict ??= blankVerdict()), study.points[point].settings.certify!, certificate);
    }
    if (!leadingGoal(study)) return;
    const mean = summary.meanGoalValue ?? 0;
    summary.meanGoalValue = mean + (goalValueOfRows(own) - mean) / (earlier + 1);
  });
}

/** The algorithm that a study is about, and then its baselines, the best by its goal first. */
export function inReportOrder(summaries: readonly AlgorithmSummary[], goal: Goal): AlgorithmSummary[] {
  const name = subjectOf(summaries.map(({ algorithm }) => algorithm));
  const subject = summaries.find(({ algorithm }) => algorithm === name)!;
  const achievement = ({ meanGoalValue, meanWeightedMbps, targets, targetsMet }: AlgorithmSummary): Achievement => ({
    goalValue: meanGoalValue ?? meanWeightedMbps,
    missed: targets - targetsMet,
  });
  const order = bestFirst(subject.meanGoalValue === undefined ? 'weighted-sum' : goal);
  return [
    subject,
    ...summaries.filter((each) => each !== subject).sort((a, b) => order(achievement(a), achievement(b))),
  ];
}
