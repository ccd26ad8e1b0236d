import { Pool } from '../runtime/pool.js';
import type { Task } from '../runtime/task.js';
import { readScenarios } from './read-rows.js';
import type { LineRow } from './rows.js';
import type { Study } from './study.js';
import { addToSummaries, type AlgorithmSummary } from './summary.js';

/** Writes a finished study's Parquet file, and sums up the rows on the way. */
export const parquetTask: Task<{ path: string; study: Study }, AlgorithmSummary[]> = {
  name: 'parquet',

  async run({ path, study }) {
    const summaries: AlgorithmSummary[] = [];
    async function* summedUp(): AsyncGenerator<LineRow[]> {
      let earlier = 0;
      for await (const rows of readScenarios(path, study)) {
        addToSummaries(summaries, study, rows, earlier++);
        yield rows;
      }
    }
    await (await import('./parquet.js')).writeParquet(path, study, summedUp());
    return summaries;
  },
};

/** No worker knows it. As a new pool's first job, it runs on the calling thread. */
const reportTask: Task<string, unknown> = {
  name: 'report',
  run: async (path) => (await import('./report/index.js')).writeStudyReport(path),
};

/** Adds the Parquet file and the report to the folder of a whole study whose scenarios are all done. */
export async function finishFolder(path: string, study: Study, threads?: number): Promise<AlgorithmSummary[]> {
  const pool = new Pool({ threads });
  pool.start(2);
  const [report, summaries] = [pool.run(reportTask, path), pool.run(parquetTask, { path, study })];
  // Neither may still be writing when the other's failure releases the folder.
  await Promise.allSettled([report, summaries]);
  pool.dispose();
  await report;
  return summaries;
}
