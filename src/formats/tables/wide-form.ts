// A table with one row a tone, and a column for each pair of users.
import { InputError } from '../../model/errors.js';
import { checkLimit, LIMITS } from '../limits.js';
import { numberOf } from '../number-text.js';
import { AXES, axesNote, type Axis } from '../problems/axes.js';
import { MEMBERS, memberNamed } from '../problems/members.js';
import type { Note, Variable } from '../variable.js';
import { columnLabel, readIndexes } from './columns.js';
import { checkComplete, type GridAxis, gridVariable } from './grid.js';
import { areNumbered } from './labels.js';
import { type AxisColumns, frequencyColumn } from './long-form.js';
import { memberName, pairNamed, usersOfPairs } from './names.js';
import type { Table } from './table.js';

export const FORMS =
  'Give columns named tone, receiver, transmitter and gain, or one row a tone with a gain for each pair of users.';

/** The columns of the gains in C order, and what the slower of their two axes counts if their names say. */
interface GainColumns {
  columns: number[];
  first?: Axis;
  /** Of the variable that they make, with the unit that their own names state. */
  name: string;
}

function isSquare(count: number): boolean {
  return count > 0 && Number.isInteger(Math.sqrt(count));
}

/** Whether the first column could number the rows, or give their frequency. */
export function beginsWithIndex({ columns, head }: Table): boolean {
  const values = head.map((cells) => numberOf(cells[columns[0]] ?? '') ?? NaN);
  const isIndex = (value: number, i: number): boolean => value >= 0 && (i === 0 || value > values[i - 1]);
  return values.every(isIndex) && (values.every(Number.isInteger) || values[values.length - 1] > 1);
}

function gainName({ names = [] }: Table, columns: number[]): string {
  const allSay = (pattern: RegExp): boolean => columns.every((column) => pattern.test(names[column] ?? ''));
  if (!allSay(/db(?!m)/i)) return 'gain';
  return allSay(/loss|atten/i) ? 'gain_loss_db' : 'gain_db';
}

function findGainColumns(table: Table, free: number[]): GainColumns | undefined {
  const isNumbered = areNumbered(free.map((column) => table.names?.[column] ?? ''));
  const paired = (isNumbered ? [] : free).flatMap((column) => {
    const pair = pairNamed(table.names?.[column] ?? '');
    return pair ? [{ ...pair, column }] : [];
  });
  if (usersOfPairs(paired) && (paired.length > 1 || free.length === 1)) {
    paired.sort(({ users: a }, { users: b }) => a[0] - b[0] || a[1] - b[1]);
    const columns = paired.map(({ column }) => column);
    return { columns, first: paired[0].first, name: gainName(table, columns) };
  }
  // From ten users on, names such as g110 no longer tell the pair.
  if (paired.length > 0 && free.length < 100) return undefined;
  return isSquare(free.length) ? { columns: free, name: gainName(table, free) } : undefined;
}

/** Groups the columns of the other members. `noise` is for all users, and `noise 1`, `noise 2` for one each. */
function memberColumns(table: Table): Map<string, number[]> {
  const groups = new Map<string, number[]>();
  const spellings = new Map<string, string>();
  const userOf = (column: number): number => Number(/\d+/.exec(columnLabel(table, column))?.[0] ?? 0);
  for (const column of table.columns) {
    const name = memberName(columnLabel(table, column)).replace(/[ _]?\d+/, '');
    const field = memberNamed(name)?.field;
    if (!field || field === 'gain' || field === 'names') continue;
    const spelt = spellings.get(name.toLowerCase()) ?? name;
    spellings.set(name.toLowerCase(), spelt);
    if (!groups.has(spelt)) groups.set(spelt, []);
    groups.get(spelt)?.push(column);
  }
  for (const columns of groups.values()) columns.sort((a, b) => userOf(a) - userOf(b));
  return groups;
}

export function readWideForm(table: Table, at: AxisColumns, stated: Axis[] | undefined, note: Note): Variable[] {
  if (at.scenario === undefined && !stated?.includes('scenario'))
    checkLimit('rows of tones', table.mostRows - 1, LIMITS.tones);
  const members = memberColumns(table);
  const known = new Set([...Object.values(at), ...[...members.values()].flat()]);
  let free = table.columns.filter((column) => !known.has(column));
  let rowColumn = at.tone ?? frequencyColumn(table);
  if (rowColumn === undefined && free[0] === table.columns[0] && beginsWithIndex(table)) {
    // Gains that count up in whole numbers are far less likely than a missing column.
    const isCounter =
      free.length > 1 && table.head.length > 2 && table.head.every((cells) => /^\d+$/.test(cells[free[0]]));
    const isNamedPair = pairNamed(table.names?.[free[0]] ?? '') !== undefined;
    if (!findGainColumns(table, free) || (isCounter && !isNamedPair)) [rowColumn, ...free] = free;
  }
  const gains = findGainColumns(table, free);
  if (!gains)
    throw new InputError(
      `The table has ${free.length} columns of gains, which is not one for each pair of users. ${FORMS}`,
    );

  const { indexes, lines } = readIndexes(
    table,
    [at.scenario, rowColumn].map((column) => (column === undefined ? [] : [column])),
  );
  let [scenario, tone] = indexes.map(({ labels, places }, i): GridAxis => ({
    name: AXES[i],
    labels,
    places: places[0],
  }));
  if (at.scenario === undefined && rowColumn === undefined) {
    tone = { name: 'tone', labels: Array.from(lines, (_, row) => String(row)), places: lines.map((_, row) => row) };
  }
  if (at.scenario === undefined && stated?.includes('scenario')) {
    if (stated.includes('tone'))
      throw new InputError('The table has no column named scenario. Add one, or leave scenario out of --axes.');
    [scenario, tone] = [tone, scenario];
  }
  checkComplete('gains', [scenario, tone], lines);

  const users = Math.sqrt(gains.columns.length);
  const first = gains.first ?? stated?.find((axis) => axis === 'receiver' || axis === 'transmitter');
  if (!first && users > 1) note(axesNote('the table', AXES.slice(at.scenario === undefined ? 1 : 0)));
  const columns = gains.columns.map((column, i, all) =>
    first === 'transmitter' ? all[(i % users) * users + Math.floor(i / users)] : column,
  );
  const variables: Variable[] = [gridVariable(gains.name, table, [scenario, tone], { columns, inner: [users, users] })];
  for (const [name, own] of members) {
    const places = MEMBERS[memberNamed(name)!.field].axes ?? [];
    const axes = places.includes('tone') ? (places.includes('scenario') ? [scenario, tone] : [tone]) : [scenario];
    variables.push(gridVariable(name, table, axes, { columns: own, inner: [own.length] }));
  }
  const used = new Set(gains.columns);
  const unused = free.filter((column) => !used.has(column) && table.names?.[column]);
  return [
    ...variables,
    ...unused.map((column): Variable => ({ name: columnLabel(table, column), kind: 'other', type: 'a column' })),
  ];
}
