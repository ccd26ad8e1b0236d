// Sorts an inventory's rows into the binders that are modelled.
import { couldShare, type Inventory, type Row, USUAL_GAUGE } from './inventory.js';

/** A row as a line of a model, with a stand-in for whatever is not known. */
export interface Member extends Row {
  lengthM: number;
  offsetM: number;
  /** Whether it is here only for its crosstalk, and is judged in another binder or not at all. */
  isGuest: boolean;
}

/** The lines of one model, in an order that does not depend on how the sheet is sorted. */
export interface Lineup {
  /** Of its binder or cabinet. */
  name: string;
  members: Member[];
  /** How many binders that cabinet was dealt into. */
  parts: number;
  /** A row of unknown length that lies in it, or may. No verdict can then be given. */
  unmeasured?: Row;
}

/** The pairs in a binder of North American cable. European units have 10 to 100. */
export const USUAL_BINDER_SIZE = 25;

export function byBinder<Item extends { binder: string }>(rows: Item[]): Map<string, Item[]> {
  const binders = new Map<string, Item[]>();
  for (const row of rows) (binders.get(row.binder) ?? binders.set(row.binder, []).get(row.binder)!).push(row);
  return binders;
}

/** A row that cannot be judged is taken at its worst: as long and as far out as any neighbour, and of a thin gauge. */
function membersOf(rows: Row[], strays: Row[]): Member[] {
  const most = (field: 'lengthM' | 'offsetM'): number => rows.reduce((top, row) => Math.max(top, row[field] ?? 0), 0);
  const [lengthM, offsetM] = [most('lengthM'), most('offsetM')];
  const memberOf = (row: Row): Member => ({
    ...row,
    lengthM: row.lengthM ?? lengthM,
    offsetM: row.offsetM ?? offsetM,
    ...(row.fault && { cable: row.cable ?? USUAL_GAUGE, tier: { down: 0, up: 0 } }),
    isGuest: row.fault !== undefined,
  });
  return sorted([...rows.map(memberOf), ...strays.map((row) => memberOf({ ...row, profile: undefined }))]);
}

function sorted(members: Member[]): Member[] {
  return members.sort(
    (a, b) => a.offsetM - b.offsetM || a.lengthM - b.lengthM || Number(a.id > b.id) - Number(a.id < b.id),
  );
}

/** Deals a cabinet's lines in turn, so each binder has its whole mix of lengths. Guests from the others fill each up. */
function deal(members: Member[], size: number): Member[][] {
  const parts = Math.ceil(members.length / size);
  if (parts <= 1) return [members];
  return Array.from({ length: parts }, (_, part) => {
    const own = members.filter((_, i) => i % parts === part);
    const others = members.filter((_, i) => i % parts !== part);
    const room = size - own.length;
    const guests = Array.from({ length: room }, (_, i) => others[Math.floor(((i + 0.5) * others.length) / room)]);
    return sorted([...own, ...guests.map((guest) => ({ ...guest, isGuest: true }))]);
  });
}

/** A stray row disturbs each binder that it could lie in and that has room. Without a length, it goes with the row above. */
export function lineupsOf({ rows, namesBinders }: Inventory, binderSize?: number): Lineup[] {
  const size = binderSize ?? (namesBinders ? Infinity : USUAL_BINDER_SIZE);
  const placed = rows.filter(({ isStray }) => !isStray);
  const unmeasured = new Map<string | undefined, Row>();
  let above = placed.at(0);
  for (const row of rows) {
    if (!row.isStray) above = row;
    if (!row.lengthM && !unmeasured.has(above?.binder)) unmeasured.set(above?.binder, row);
  }
  const strays = rows.filter(({ isStray, lengthM }) => isStray && lengthM);
  return [...byBinder(placed)].flatMap(([name, own]) => {
    if (own.every(({ fault }) => fault)) return [];
    const [first] = own;
    const nearest = strays
      .filter((stray) => couldShare(stray, first))
      .sort((a, b) => Math.abs(a.row - first.row) - Math.abs(b.row - first.row))
      .slice(0, size < Infinity ? Math.max(0, size - own.length) : USUAL_BINDER_SIZE);
    const dealt = deal(membersOf(own, nearest), size);
    return dealt.map((members) => ({ name, members, parts: dealt.length, unmeasured: unmeasured.get(name) }));
  });
}
