import { join } from 'node:path';
import { FILES } from '../study/files.js';
import type { StudyOutcome } from '../study/run.js';
import type { AlgorithmSummary } from '../study/summary.js';
import { formatSeconds, formatTable, printable } from './table.js';

export interface OutputFlags {
  output: string;
  json?: boolean;
}

function summaryTable(summaries: AlgorithmSummary[]): string {
  const columns = summaries[0].targets > 0 ? 4 : 3;
  const rows = summaries.map(({ algorithm, meanRateMbps, meanPowerMw, targets, targetsMet }) => [
    algorithm,
    meanRateMbps.toFixed(3),
    meanPowerMw.toPrecision(4),
    // Rounded down, so that 100% means all.
    `${(Math.floor((1000 * targetsMet) / targets) / 10).toFixed(1)}%`,
  ]);
  const [header, ...body] = [['Algorithm', 'Mean rate, Mbit/s', 'Mean power, mW', 'Targets met'], ...rows].map((row) =>
    row.slice(0, columns),
  );
  return formatTable(header, body);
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
  console.log(`${summaryTable(summaries)}\n`);
  console.log(`Report: ${join(flags.output, FILES.report)}\nRates:  ${join(flags.output, FILES.csv)}`);
}
