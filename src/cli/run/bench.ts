import { type BenchmarkOptions, runBenchmark } from '../../benchmark/index.js';
import { benchmarkTable } from '../../benchmark/table.js';
import { openAtomicFile } from '../../formats/node/atomic-file.js';
import { untilInterrupted } from '../interrupt.js';
import { showProgress, warn } from '../progress.js';
import { formatTable, printable } from '../table.js';

interface BenchFlags extends Pick<BenchmarkOptions, 'quick' | 'threads' | 'gpu' | 'gpuMemory' | 'effort'> {
  backend?: BenchmarkOptions['backends'];
  json?: boolean;
  output?: string;
}

/** Ctrl-C ends it with the rows so far. */
export async function runBench({ backend: backends, json, output, ...options }: BenchFlags): Promise<void> {
  const file = output === undefined ? undefined : openAtomicFile(output);
  const progress = showProgress(0, 'runs');
  try {
    const benchmark = await untilInterrupted((signal) =>
      runBenchmark({ ...options, backends, signal, onProgress: progress.update, onWarning: warn }),
    ).finally(progress.finish);
    const text = JSON.stringify(benchmark, null, 2);
    file?.write(`${text}\n`);
    file?.commit();
    const { header, rows, notes } = benchmarkTable(benchmark);
    console.log(json ? text : [formatTable(header, rows, 2), '', ...notes.map(printable)].join('\n'));
  } finally {
    file?.abandon();
  }
}
