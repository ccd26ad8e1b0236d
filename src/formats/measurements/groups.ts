// Modems report one level for each group of tones, and at most 512 groups (G.997.1). Some firmware gets that wrong.
import { InputError } from '../../model/errors.js';
import type { Note } from '../variable.js';
import { type Levels, MOST_TONES, type Quantity } from './dump.js';

export const MOST_GROUPS = 512;

/** Levels in dB or dBm/Hz, which are NaN where there is no data. */
export interface Groups {
  levels: number[];
  size: number;
}

export interface GroupedDump {
  groups: Record<Quantity, Groups>;
  spacingsHz: number[];
}

/** The least power of two under which 512 groups reach a tone, as G.993.2 chooses it. */
export function groupSizeFor(lastTone: number): number {
  let size = 1;
  while (MOST_GROUPS * size <= Math.min(lastTone, MOST_TONES)) size *= 2;
  return size;
}

/** On ADSL2+, Lantiq's VR9 puts the Hlog of every two tones in the first half, and then repeats the second quarter. */
function unsqueezed(hlog: Groups, note: Note): Groups {
  const { levels, size } = hlog;
  const quarter = MOST_GROUPS / 4;
  const second = levels.slice(quarter, 2 * quarter);
  const isRepeated = second.every((level, i) => Object.is(level, levels[2 * quarter + i])) && new Set(second).size > 2;
  if (levels.length !== MOST_GROUPS || size !== 1 || !isRepeated) return hlog;
  note('Its Hlog repeats itself, a known fault of the firmware. Read the first 256 values as those of two tones each.');
  return { levels: levels.slice(0, 2 * quarter), size: 2 };
}

/** The true size of the groups, if firmware that says 1 for any size may have written a full table. */
function correctedSize(own: Groups, other: Groups, quantity: Quantity, lastTone: number, note: Note): number {
  if (own.size !== 1 || own.levels.length !== MOST_GROUPS) return own.size;
  if (other.size > 1 && other.levels.length === MOST_GROUPS) {
    note(
      `Its ${quantity} claims groups of 1 tone, a known fault of the firmware. Took the other table's ${other.size}.`,
    );
    return other.size;
  }
  if (lastTone < 2 * MOST_GROUPS) return 1;
  throw new InputError(
    `Its ${MOST_GROUPS} groups claim 1 tone each, but the line's tones go up to ${lastTone}. Some firmware reports a ` +
      `group size of 1 for any. If the modem ran this profile, add the line "Group size: ${groupSizeFor(lastTone)}" to ` +
      'the dump. If it ran ADSL2+, add "Group size: 1".',
  );
}

/** One level for each tone. A size that the user has stated holds for both tables. */
export function spreadGroups(
  { Hlog, QLN }: GroupedDump['groups'],
  statedSize: number | undefined,
  lastTone: number,
  note: Note,
): Levels {
  const spread = (quantity: Quantity, { levels, size }: Groups): number[] => {
    if (levels.length > 0 && !(Number.isInteger(size) && size >= 1 && size * levels.length <= MOST_TONES)) {
      throw new InputError(`The ${quantity} needs a whole group size that gives from 1 to ${MOST_TONES} tones.`);
    }
    return levels.flatMap((level) => Array<number>(size).fill(level));
  };
  const hlog = unsqueezed({ ...Hlog, size: statedSize ?? correctedSize(Hlog, QLN, 'Hlog', lastTone, note) }, note);
  const qln = { ...QLN, size: statedSize ?? correctedSize(QLN, Hlog, 'QLN', lastTone, note) };
  return { hlogDb: spread('Hlog', hlog), qlnDbmPerHz: spread('QLN', qln) };
}
