// The table that `qualify` writes: a row for each row of the inventory.
import { csvCell } from '../../formats/csv-cell.js';
import type { BadRow, Qualification, QualifiedLine } from './qualify.js';
import type { Question } from './verdicts.js';

const FORMAT_VERSION = 1;

type Cell = string | number | null;

export interface Output {
  header: string[];
  rows: Cell[][];
}

/** Rounded down to 1 / `steps`, so that a line that just misses its tier is never shown to reach it. */
export function roundedDown(value: number, steps: number): number | null {
  return Number.isFinite(value) ? Math.floor(value * steps + 1e-6) / steps : null;
}

export function megabits(bitPerS: number): number {
  return roundedDown(bitPerS / 1e6, 100)!;
}

export function outputOf({ lines, badRows }: Qualification, { percentile, sell }: Question): Output {
  const lineColumns: Record<string, (line: QualifiedLine) => Cell> = {
    length_m: ({ lengthM }) => Number(lengthM.toFixed(1)),
    tier_down_mbps: ({ tier }) => tier.down / 1e6 || null,
    tier_up_mbps: ({ tier }) => tier.up / 1e6 || null,
    percentile: () => percentile,
    today_down_mbps: ({ today }) => megabits(today.rates.down),
    today_up_mbps: ({ today }) => megabits(today.rates.up),
    optimised_down_mbps: ({ optimised }) => megabits(optimised.rates.down),
    optimised_up_mbps: ({ optimised }) => megabits(optimised.rates.up),
    today_margin_db: ({ today }) => roundedDown(today.marginDb, 10),
    optimised_margin_db: ({ optimised }) => roundedDown(optimised.marginDb, 10),
    verdict: ({ verdict }) => verdict,
    ...(sell && {
      sell: ({ sale }) => sale!.answer,
      after_sale_down_mbps: ({ sale }) => megabits(sale!.rates.down),
      after_sale_up_mbps: ({ sale }) => megabits(sale!.rates.up),
    }),
  };
  const cellsOf = (line: QualifiedLine | BadRow): Cell[] =>
    'verdict' in line
      ? [...Object.values(lineColumns).map((cell) => cell(line)), line.note ?? null]
      : [...Object.keys(lineColumns).map((name) => (name === 'verdict' ? 'not-qualified' : null)), line.fault];
  return {
    header: ['id', 'binder', 'row', ...Object.keys(lineColumns), 'note'],
    rows: [...lines, ...badRows]
      .sort((a, b) => a.row - b.row)
      .map((line) => [line.id, line.binder, line.row, ...cellsOf(line)]),
  };
}

/** Excel needs a byte-order mark to read anything but ASCII as UTF-8. */
export function outputCsv({ header, rows }: Output): string {
  const lines = [header, ...rows].map((row) =>
    row.map((cell) => (typeof cell === 'string' ? csvCell(cell) : cell)).join(','),
  );
  const text = `${lines.join('\n')}\n`;
  return /[^\0-\x7f]/.test(text) ? `\ufeff${text}` : text;
}

export function outputJson(
  { header, rows }: Output,
  { profile, percentile, draws, seed, marginDb, sell }: Question & { profile: string },
): string {
  const settings = { profile, percentile, draws, seed, margin_db: marginDb };
  const sale = sell && { sell_down_mbps: sell.down / 1e6, sell_up_mbps: sell.up / 1e6 };
  const lines = rows.map((row) => Object.fromEntries(header.map((name, i) => [name, row[i]])));
  return `${JSON.stringify({ format: 'fipdb-qualification', version: FORMAT_VERSION, ...settings, ...sale, lines }, null, 1)}\n`;
}

/** Text goes in as text, so ids keep their leading zeros and nothing is a formula. */
export async function outputWorkbook({ header, rows }: Output): Promise<Uint8Array> {
  const { default: writeExcelFile } = await import('write-excel-file/node');
  const columns = header.map((name) => ({ width: Math.max(12, name.length + 2) }));
  return writeExcelFile([header, ...rows], { sheet: 'Lines', columns, stickyRowsCount: 1 }).toBuffer();
}
