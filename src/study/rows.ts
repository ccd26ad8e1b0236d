// The rows of lines.csv, in both directions.
import { csvCell } from '../formats/csv-cell.js';
import { rateMbps } from '../formats/results/members.js';
import { goalOf } from '../model/goals/index.js';
import type { Algorithm, Result } from '../model/settings.js';
import type { Problem, Status } from '../model/types.js';
import type { Scenario, Study } from './study.js';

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
  /** Of the whole scenario, in a study that `hasGoalValues`. */
  goalValue?: number;
  /** Of the whole scenario and the same for every algorithm, in a study that `isCertified`. */
  upperBound?: number;
  targetsImpossible?: boolean;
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

export function sweepColumns({ sweep }: Study): string[] {
  return sweep.map(({ key }) => `sweep.${key}`);
}

export function isCertified({ points }: Study): boolean {
  return points[0].settings.certify !== undefined;
}

/** Whether the rows have the column `goal_value`. They need none if their rates give it away. */
export function hasGoalValues({ points }: Study): boolean {
  return points.some(({ settings: { goal, certify } }) => certify || !goalOf(goal).isInRates);
}

/** The columns that follow those of the sweep. */
export function lastColumns(study: Study): typeof COLUMNS {
  const all: typeof COLUMNS = [
    ['goal_value', 'goalValue', 'DOUBLE'],
    ['upper_bound', 'upperBound', 'DOUBLE'],
    ['targets_impossible', 'targetsImpossible', 'BOOLEAN'],
  ];
  return isCertified(study) ? all : all.slice(0, Number(hasGoalValues(study)));
}

export function formatHeader(study: Study): string {
  const last = lastColumns(study).map(([name]) => name);
  return `${[...COLUMNS.map(([name]) => name), ...sweepColumns(study).map(csvCell), ...last].join()}\n`;
}

// Both directions spell the cells out, in the order of COLUMNS, because a loop over them takes several times as long.

/** The rows of a result's scenario `b`. `watts` is [B,N], and `last` has the values of `lastColumns`. */
type FormatRows = (result: Result & { watts: Float64Array }, b: number, last: (number | boolean)[]) => string;

/** Formats one scenario's rows, for one algorithm after another. The cells that those share are formatted once. */
export function rowFormatter({ index, users, point }: Scenario, problem: Problem): FormatRows {
  const { symbolRateHz = NaN } = problem;
  const [fixed, budget] = [problem.fixed as number[] | undefined, problem.budget as number[]];
  const labels = point.labels.map((label) => `,${csvCell(label)}`).join('');
  const lines = users.map(({ name, group = name, offsetM = 0, lengthM, weight = 1, minRateBitPerS = 0 }, n) => ({
    drawn: [n, csvCell(name), csvCell(group), offsetM, lengthM, weight, ''].join(),
    target: `,${minRateBitPerS / 1e6},`,
    budget: fixed?.[n] ? undefined : `,${1000 * budget[n]},false,`,
  }));
  return ({ watts, bits, shortfall, settings, status }, b, last) => {
    const beginning = `${index},${settings.algorithm},`;
    const ending = `${status[b]}${labels}${last.length > 0 ? `,${last}` : ''}\n`;
    const rows = lines.map(({ drawn, target, budget }, n) => {
      const i = b * lines.length + n;
      const mw = 1000 * watts[i];
      return (
        `${beginning}${drawn}${bits[i]},${rateMbps(bits[i], symbolRateHz)}${target}${shortfall[i] === 0},` +
        `${mw}${budget ?? `,${mw},true,`}${ending}`
      );
    });
    // Joining makes one flat string, where adding would keep every piece until the range ends.
    return rows.join('');
  };
}

/** `same` is another algorithm's row for the same line, whose drawn cells need no parsing again. */
export function parseRow(cells: string[], { points, sweep }: Study, same?: LineRow): LineRow {
  const scenario = Number(cells[0]);
  const row: LineRow = {
    scenario,
    point: scenario % points.length,
    algorithm: cells[1] as Algorithm,
    line: Number(cells[2]),
    name: same?.name ?? cells[3],
    group: same?.group ?? cells[4],
    offsetM: same?.offsetM ?? Number(cells[5]),
    lengthM: same?.lengthM ?? Number(cells[6]),
    weight: same?.weight ?? Number(cells[7]),
    bits: Number(cells[8]),
    rateMbps: Number(cells[9]),
    targetMbps: same?.targetMbps ?? Number(cells[10]),
    targetMet: cells[11] === 'true',
    powerMw: Number(cells[12]),
    budgetMw: same && !same.fixed ? same.budgetMw : Number(cells[13]),
    fixed: cells[14] === 'true',
    status: cells[15] as Status,
  };
  const last = COLUMNS.length + sweep.length;
  if (cells.length > last) row.goalValue = Number(cells[last]);
  if (cells.length > last + 1) {
    row.upperBound = Number(cells[last + 1]);
    row.targetsImpossible = cells[last + 2] === 'true';
  }
  return row;
}
