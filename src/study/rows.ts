// The rows of lines.csv, in both directions.
import { csvCell } from '../formats/csv-cell.js';
import type { Algorithm } from '../problem/settings.js';
import type { Status } from '../problem/types.js';
import type { Study } from './study.js';

/** What one algorithm gave one line or link of one scenario. */
export interface LineRow {
  scenario: number;
  /** The index of its point of the sweep. */
  point: number;
  algorithm: Algorithm;
  line: number;
  name: string;
  group: string;
  offsetM: number;
  lengthM: number;
  weight: number;
  /** Per symbol. */
  bits: number;
  rateMbps: number;
  /** 0 for none. */
  targetMbps: number;
  targetMet: boolean;
  powerMw: number;
  budgetMw: number;
  fixed: boolean;
  /** Of the whole scenario. */
  status: Status;
}

export type ColumnType = 'INT32' | 'DOUBLE' | 'BOOLEAN' | 'STRING';

/** A column for each key of the sweep follows these. */
export const COLUMNS: [name: string, field: keyof LineRow, type: ColumnType][] = [
  ['scenario', 'scenario', 'INT32'],
  ['algorithm', 'algorithm', 'STRING'],
  ['line', 'line', 'INT32'],
  ['name', 'name', 'STRING'],
  ['group', 'group', 'STRING'],
  ['offset_m', 'offsetM', 'DOUBLE'],
  ['length_m', 'lengthM', 'DOUBLE'],
  ['weight', 'weight', 'DOUBLE'],
  ['bits', 'bits', 'DOUBLE'],
  ['rate_mbps', 'rateMbps', 'DOUBLE'],
  ['target_mbps', 'targetMbps', 'DOUBLE'],
  ['target_met', 'targetMet', 'BOOLEAN'],
  ['power_mw', 'powerMw', 'DOUBLE'],
  ['budget_mw', 'budgetMw', 'DOUBLE'],
  ['fixed', 'fixed', 'BOOLEAN'],
  ['status', 'status', 'STRING'],
];

const DIGITS = 9;

export function sweepColumns({ sweep }: Study): string[] {
  return sweep.map(({ key }) => `sweep.${key}`);
}

export function formatHeader(study: Study): string {
  return `${[...COLUMNS.map(([name]) => name), ...sweepColumns(study).map(csvCell)].join()}\n`;
}

function formatCell(value: string | number | boolean): string | number | boolean {
  if (typeof value === 'string') return csvCell(value);
  return typeof value === 'boolean' || Number.isInteger(value) ? value : Number(value.toPrecision(DIGITS));
}

export function formatRow(row: LineRow, labels: string[]): string {
  return `${[...COLUMNS.map(([, field]) => row[field]), ...labels].map(formatCell).join()}\n`;
}

/** The fields are spelt out, in the order of COLUMNS, because a loop over them takes several times as long. */
export function parseRow(cells: string[], points: number): LineRow {
  const scenario = Number(cells[0]);
  return {
    scenario,
    point: scenario % points,
    algorithm: cells[1] as Algorithm,
    line: Number(cells[2]),
    name: cells[3],
    group: cells[4],
    offsetM: Number(cells[5]),
    lengthM: Number(cells[6]),
    weight: Number(cells[7]),
    bits: Number(cells[8]),
    rateMbps: Number(cells[9]),
    targetMbps: Number(cells[10]),
    targetMet: cells[11] === 'true',
    powerMw: Number(cells[12]),
    budgetMw: Number(cells[13]),
    fixed: cells[14] === 'true',
    status: cells[15] as Status,
  };
}
