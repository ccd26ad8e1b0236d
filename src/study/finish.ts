import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { packagePath } from '../runtime/package-path.js';
import type { Study } from './study.js';
import type { AlgorithmSummary } from './summary.js';

/** Adds the Parquet file and the report to the folder of a whole study whose scenarios are all done. */
export async function finishFolder(path: string, study: Study): Promise<AlgorithmSummary[]> {
  const parquet = new Worker(packagePath('dist', 'parquet.worker.js'), { workerData: { path, study }, execArgv: [] });
  const report = import('../report/study/index.js').then(({ writeStudyReport }) => writeStudyReport(path));
  const summaries = once(parquet, 'message');
  // Neither may still be writing when the other's failure releases the folder.
  await Promise.allSettled([report, summaries]);
  await report;
  return (await summaries)[0];
}
