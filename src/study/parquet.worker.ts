// Writes a finished study's Parquet file while the main thread draws its report, and sums up the rows on the way.
import { parentPort, workerData } from 'node:worker_threads';
import { writeParquet } from './parquet.js';
import { readScenarios } from './read-rows.js';
import type { LineRow } from './rows.js';
import { addToSummaries, type AlgorithmSummary } from './summary.js';

const { path, study } = workerData;
const summaries: AlgorithmSummary[] = [];

async function* summedUp(): AsyncGenerator<LineRow[]> {
  let earlier = 0;
  for await (const rows of readScenarios(path, study)) {
    addToSummaries(summaries, study, rows, earlier++);
    yield rows;
  }
}

await writeParquet(path, study, summedUp());
parentPort?.postMessage(summaries);
