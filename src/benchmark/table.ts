import { isOnDevice } from '../backends/registry.js';
import type { Benchmark, BenchmarkDevice } from './result.js';

/** The benchmark as text. The first two columns are words, and the rest numbers. */
export interface BenchmarkTable {
  notes: string[];
  header: string[];
  rows: string[][];
}

const HEADER = [
  'Workload',
  'Backend',
  'Users',
  'Tones',
  'Batch',
  'Scenarios/s',
  'Kernel ms',
  'Transfer ms',
  'Bandwidth',
  'Objective',
];

function figure(value: number): string {
  return value >= 100 ? value.toFixed(0) : value.toPrecision(3);
}

function deviceNote({ backend, device, isSoftware, bytesPerSecond }: BenchmarkDevice): string {
  const copies = `${isOnDevice(backend) ? 'It' : 'One thread'} copies ${figure(bytesPerSecond / 1e9)} GB/s.`;
  return `${backend}: ${device}. ${copies}${isSoftware ? ' This adapter runs on the CPU, and says nothing of a GPU.' : ''}`;
}

export function benchmarkTable({ backends, rows, skipped, effort, isComplete }: Benchmark): BenchmarkTable {
  const notes = [
    ...backends.map(deviceNote),
    `Effort ${effort}. Kernel and transfer times are of a separate solve on one thread. Bandwidth is the share that the kernels use.`,
  ];
  const warmUps = rows.filter((row) => isOnDevice(row.backend)).map((row) => row.warmUpSeconds);
  if (warmUps.length > 0)
    notes.push(`The kernels of a case compiled within ${figure(Math.max(...warmUps))} s, which is not counted.`);
  for (const { backend } of backends) {
    const count = skipped.filter((run) => run.backend === backend).length;
    if (count > 0)
      notes.push(`Left out ${count} ${count === 1 ? 'case' : 'cases'} that would take too long on ${backend}.`);
  }
  if (!isComplete) notes.push('The benchmark was stopped early.');
  return {
    notes,
    header: HEADER,
    rows: rows.map((row) => [
      row.series === 'standard' ? row.workload : `${row.workload} by ${row.series}`,
      row.backend,
      ...[row.users, row.tones, row.scenarios].map(String),
      ...[row.scenariosPerSecond, 1000 * row.kernelSeconds, 1000 * row.transferSeconds].map(figure),
      `${(100 * row.bandwidthShare).toFixed(0)}%`,
      row.objective.toFixed(1),
    ]),
  };
}
