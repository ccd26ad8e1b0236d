import { printable } from '../model/printable.js';

export { printable };

/** Lines up rows under their header. The first `textColumns` columns align left, and the rest right. */
export function formatTable(header: string[], rows: string[][], textColumns = 1): string {
  const lines = [header, ...rows].map((row) => row.map(printable));
  const widths = header.map((_, column) => lines.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0));
  const pad = (cell: string, column: number): string =>
    column < textColumns ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return lines.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}

export function formatSeconds(seconds: number): string {
  if (seconds < 1) return `${(seconds * 1000).toFixed(seconds < 0.01 ? 1 : 0)} ms`;
  if (seconds < 120) return `${seconds.toFixed(seconds < 10 ? 2 : 0)} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}
