// A result as results/csv.ts writes it.
import { plainName, type Variable } from '../variable.js';
import { columnLabel, readIndexes } from './columns.js';
import { checkComplete, type GridAxis, gridVariable } from './grid.js';
import type { Table } from './table.js';

const AXES = ['scenario', 'tone', 'user'];

function columnNamed({ names = [] }: Table, name: string): number {
  return names.findIndex((each) => plainName(each) === plainName(name));
}

export function isResultForm(table: Table): boolean {
  return [...AXES, 'power_w'].every((name) => columnNamed(table, name) >= 0);
}

function textVariable(name: string, table: Table, column: number, axis: GridAxis): Variable {
  const read = (): string[] => {
    const texts = Array<string>(axis.labels.length);
    let row = 0;
    // The apostrophe is the one that keeps a spreadsheet from running a name as a formula.
    table.forEachRow((cells) => (texts[axis.places[row++]] ||= cells[column].replace(/^'(?=\s*[=+\-@])/, '')));
    return texts;
  };
  return { name, kind: 'text', type: 'text', read };
}

export function readResultForm(table: Table): Variable[] {
  const { indexes, lines } = readIndexes(
    table,
    AXES.map((name) => [columnNamed(table, name)]),
  );
  const axes = indexes.map(({ labels, places }, i): GridAxis => ({ name: AXES[i], labels, places: places[0] }));
  const [scenario, , user] = axes;
  checkComplete('power', axes, lines);
  const numbers = (name: string, over: GridAxis[]) => (column: number) =>
    gridVariable(name, table, over, { columns: [column] });
  const text = (name: string, over: GridAxis) => (column: number) => textVariable(name, table, column, over);
  const readers = {
    power_w: numbers('power', axes),
    user_bits: numbers('bits', [scenario, user]),
    objective: numbers('objective', [scenario]),
    goal_value: numbers('goal_value', [scenario]),
    upper_bound: numbers('upper_bound', [scenario]),
    targets_impossible: numbers('targets_impossible', [scenario]),
    format_version: numbers('format_version', [scenario]),
    status: text('status', scenario),
    name: text('names', user),
    edits: text('edits', scenario),
  };
  const own = [...AXES, 'frequency_hz', 'user_rate_mbps', ...Object.keys(readers)].map((name) =>
    columnNamed(table, name),
  );
  return [
    ...Object.entries(readers).flatMap(([name, read]) =>
      columnNamed(table, name) < 0 ? [] : [read(columnNamed(table, name))],
    ),
    ...table.columns
      .filter((column) => !own.includes(column))
      .map((column): Variable => ({ name: columnLabel(table, column), kind: 'other', type: 'a column' })),
  ];
}
