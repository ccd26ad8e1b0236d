import { bestFirst, type Standing } from '../solve/baselines/best.js';
import { addCertificate, blankVerdict, type Verdict } from '../solve/bound/verdict.js';
import { goalOf } from '../model/goals/index.js';
import { countStarved } from '../model/goal-value.js';
import type { Algorithm, Goal } from '../model/settings.js';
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
  /** Lines with a minimum rate. */
  targets: number;
  targetsMet: number;
  /** Lines with less than 1% of their scenario's mean rate. */
  starved: number;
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

/** Takes the rows of the next scenario, of which there were `earlier` before it. */
export function addToSummaries(summaries: AlgorithmSummary[], study: Study, rows: LineRow[], earlier: number): void {
  const lines = rows.length / study.algorithms.length;
  study.algorithms.forEach((algorithm, i) => {
    const own = rows.slice(i * lines, (i + 1) * lines);
    summaries[i] ??= {
      algorithm,
      lines: 0,
      meanRateMbps: 0,
      meanWeightedMbps: 0,
      meanPowerMw: 0,
      targets: 0,
      targetsMet: 0,
      starved: 0,
    };
    const summary = summaries[i];
    for (const row of own) {
      summary.lines++;
      summary.meanRateMbps += (row.rateMbps - summary.meanRateMbps) / summary.lines;
      summary.meanWeightedMbps += (row.weight * row.rateMbps - summary.meanWeightedMbps) / summary.lines;
      summary.meanPowerMw += (row.powerMw - summary.meanPowerMw) / summary.lines;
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

/** Those that search for nothing, the last preferred as the subject of a study that has no other. */
const PLAIN: Algorithm[] = ['flat', 'iwf', 'back-off'];

/** The algorithm that a study is about, and then its baselines, the best by its goal first. */
export function inReportOrder(summaries: readonly AlgorithmSummary[], goal: Goal): AlgorithmSummary[] {
  const named = (algorithm: Algorithm): AlgorithmSummary | undefined =>
    summaries.find((summary) => summary.algorithm === algorithm);
  const subject =
    named('fipdb') ??
    summaries.find(({ algorithm }) => !PLAIN.includes(algorithm)) ??
    PLAIN.map(named).filter(Boolean).at(-1)!;
  const standing = ({ meanGoalValue, meanWeightedMbps, targets, targetsMet }: AlgorithmSummary): Standing => ({
    goalValue: meanGoalValue ?? meanWeightedMbps,
    missed: targets - targetsMet,
  });
  const order = bestFirst(subject.meanGoalValue === undefined ? 'weighted-sum' : goal);
  return [subject, ...summaries.filter((each) => each !== subject).sort((a, b) => order(standing(a), standing(b)))];
}
