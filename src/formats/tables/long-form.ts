// A table with one gain a row: scenario, tone, receiver, transmitter, gain.
import { sizeOf } from '../../model/arrays.js';
import { InputError } from '../../model/errors.js';
import { checkLimit, LIMITS } from '../limits.js';
import { numberOf } from '../number-text.js';
import { AXES, type Axis } from '../problems/axes.js';
import { MEMBERS, memberNamed } from '../problems/members.js';
import { type Note, plainName, type Variable } from '../variable.js';
import { columnLabel, readIndexes } from './columns.js';
import { checkComplete, checkDistinct, type GridAxis, gridVariable } from './grid.js';
import { memberName } from './names.js';
import { isNumber } from './separator.js';
import type { Table } from './table.js';

/** The column that counts each axis. */
export type AxisColumns = Partial<Record<Axis, number>>;

/** Whether a table without names looks as if its columns were `axes` and then a gain. */
export function looksLong({ columns, head }: Table, axes: Axis[]): boolean {
  if (columns.length !== axes.length + 1 || !axes.includes('receiver')) return false;
  const rows = head.map((cells) => columns.slice(0, -1).map((column) => numberOf(cells[column] ?? '') ?? NaN));
  const isWhole = (row: number[]): boolean => row.every((value) => Number.isInteger(value) && value >= 0);
  const [receiver, transmitter] = [axes.indexOf('receiver'), axes.indexOf('transmitter')];
  const isDistinct = new Set(rows.map(String)).size > rows.length * 0.9;
  // One bad cell should be reported as such, and not change how the table is read.
  return (
    rows.filter(isWhole).length >= Math.max(1, rows.length - 1) &&
    isDistinct &&
    rows.some((row) => row[receiver] === row[transmitter] && row[receiver] <= 1)
  );
}

export function frequencyColumn({ names = [] }: Table): number | undefined {
  const column = names.findIndex((name) => memberNamed(memberName(name))?.field === 'frequencyHz');
  return column < 0 ? undefined : column;
}

/** Every other column is a variable. A user's noise, mask, budget and so on stand in the rows of its direct gain. */
export function readLongForm(table: Table, at: AxisColumns, note: Note): Variable[] {
  checkLimit('columns in long form', table.columns.length, LIMITS.longFormColumns);
  const toneColumn = at.tone ?? frequencyColumn(table);
  const axisColumns = [[at.scenario], [toneColumn], [at.receiver, at.transmitter]];
  const { indexes, lines } = readIndexes(
    table,
    axisColumns.map((columns) => columns.filter((column) => column !== undefined)),
  );
  const axes = AXES.map((name, i): GridAxis => {
    const { labels, places } = indexes[Math.min(i, 2)];
    return { name, labels, places: places[i === 3 ? 1 : 0] };
  });
  const [scenario, tone, receiver, transmitter] = axes;
  const user = { ...receiver, name: 'user' };
  const isDirect = (row: number): boolean => receiver.places[row] === transmitter.places[row];
  checkComplete('direct gain', [scenario, tone, user], lines, isDirect);
  const absent = sizeOf(axes.map(({ labels }) => labels.length)) - checkDistinct(axes, lines).length;
  if (absent > 0) note(`The table has no row for ${absent} of its crosstalk gains. Assumed that they are zero.`);

  const others = table.columns.filter((column) => !Object.values(at).includes(column));
  if (others.length === 0) throw new InputError('The table has no column of gains. Add one named gain.');
  const [real, imaginary] = [/^(gain|h)?re(al)?$/, /^(gain|h)?im(ag|aginary)?$/].map((pattern) =>
    others.find((column) => pattern.test(plainName(columnLabel(table, column)))),
  );
  const variables = others.flatMap((column): Variable[] => {
    const name = table.names ? memberName(columnLabel(table, column)) : 'gain';
    const field = memberNamed(name)?.field;
    const over = (own: GridAxis[], isWanted?: typeof isDirect): Variable[] => [
      gridVariable(name, table, own, { columns: [column], isWanted }),
    ];
    if (real !== undefined && imaginary !== undefined && (column === real || column === imaginary)) {
      return column === real
        ? [gridVariable('gain', table, axes, { columns: [real, imaginary], isComplex: true })]
        : [];
    }
    if (field === 'names' || (!field && !table.head.some((cells) => isNumber(cells[column] ?? '')))) {
      return [{ name, kind: 'other', type: 'a column of text' }];
    }
    if (field === undefined || field === 'gain') return over(axes);
    const own = MEMBERS[field].axes ?? [];
    return over(
      own.map((place) => (place === 'scenario' ? scenario : place === 'tone' ? tone : user)),
      isDirect,
    );
  });
  const names: Variable = { name: 'names', kind: 'text', type: 'text', read: () => user.labels };
  return indexes[2].isNumbered ? variables : [...variables, names];
}
