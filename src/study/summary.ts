import type { Algorithm } from '../problem/settings.js';
import type { LineRow } from './rows.js';

/** What an algorithm gave the lines of all scenarios. */
export interface AlgorithmSummary {
  algorithm: Algorithm;
  lines: number;
  meanRateMbps: number;
  meanPowerMw: number;
  /** Lines with a minimum rate. */
  targets: number;
  targetsMet: number;
}

export function addToSummaries(summaries: AlgorithmSummary[], row: LineRow): void {
  const { algorithm } = row;
  let summary = summaries.find((each) => each.algorithm === algorithm);
  if (!summary) {
    summaries.push((summary = { algorithm, lines: 0, meanRateMbps: 0, meanPowerMw: 0, targets: 0, targetsMet: 0 }));
  }
  summary.lines++;
  summary.meanRateMbps += (row.rateMbps - summary.meanRateMbps) / summary.lines;
  summary.meanPowerMw += (row.powerMw - summary.meanPowerMw) / summary.lines;
  if (row.targetMbps === 0) return;
  summary.targets++;
  if (row.targetMet) summary.targetsMet++;
}
