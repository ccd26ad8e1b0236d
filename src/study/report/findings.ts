import type { StudyFolder } from '../folder.js';
import type { LineRow } from '../rows.js';
import { addToSummaries, type AlgorithmSummary, inReportOrder, subjectOf } from '../summary.js';
import { Summary } from './summary.js';

/** What a study's rows come to. */
export interface Findings {
  /** In the order of the study's algorithms. */
  summaries: AlgorithmSummary[];
  /** These two have the study's subject first, and its best baseline second. */
  ranked: AlgorithmSummary[];
  summary: Summary;
}

/** Reads a study's rows once. `onRows` sees each scenario's too. */
export async function findingsOf(folder: StudyFolder, onRows?: (rows: LineRow[]) => void): Promise<Findings> {
  const { study, manifest } = folder;
  const last = study.sweep.at(-1);
  const directions = last?.key === 'direction' ? last.values.length : 1;
  const summary = new Summary(study.algorithms, subjectOf(study.algorithms), study.points.length, directions);
  const summaries: AlgorithmSummary[] = [];
  for await (const rows of folder.scenarios()) {
    addToSummaries(summaries, study, rows, summary.scenarios);
    summary.addScenario(rows);
    onRows?.(rows);
  }
  const ranked = inReportOrder(summaries, manifest.settings.goal);
  summary.reorder(ranked.map(({ algorithm }) => algorithm));
  return { summaries, ranked, summary };
}
