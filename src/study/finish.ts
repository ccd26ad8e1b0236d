import { join } from 'node:path';
import { writePage } from '../report/page.js';
import { FILES } from './files.js';
import { openStudy } from './folder.js';
import { withParquet } from './parquet.js';
import { findingsOf } from './report/findings.js';
import { reportOf } from './report/index.js';
import type { AlgorithmSummary } from './summary.js';

/** Adds the Parquet file and the report to the folder of a whole study whose scenarios are all done. */
export async function finishFolder(path: string): Promise<AlgorithmSummary[]> {
  const folder = await openStudy(path);
  const findings = await withParquet(path, folder.study, (add) => findingsOf(folder, add));
  writePage(await reportOf(folder, findings), join(path, FILES.report));
  return findings.summaries;
}
