// Reads a measurement in any of its layouts, and gives it on the tones of a line.
import { InputError } from '../../model/errors.js';
import { checkLimit, LIMITS } from '../limits.js';
import { HERTZ, parseQuantity } from '../quantities.js';
import type { Note } from '../variable.js';
import { isHeading, readBroadcom } from './broadcom.js';
import { DELT, readDelt } from './delt.js';
import { DRAYTEK, readDraytek } from './draytek.js';
import { CODES, type Direction, type Dump, HOW_TO_SAVE } from './dump.js';
import { FRITZ, readFritz } from './fritz.js';
import { type GroupedDump, spreadGroups } from './groups.js';
import { readLantiq } from './lantiq.js';
import { readOpenWrt } from './openwrt.js';
import { readPlainTable } from './plain-table.js';
import { readTr181, TR181 } from './tr181.js';

/** The tones that a line uses, in rising order. */
export interface LineTones {
  direction: Direction;
  toneSpacingHz: number;
  tones: readonly number[];
}

/** What a modem measured, by the line's own tone index. A dead tone is NaN in both arrays. */
export interface Measured {
  hlogDb: Float64Array;
  qlnDbmPerHz: Float64Array;
}

/** Users add such a line to a dump that does not show its mode. */
const STATED_SPACING = /^[\W_]{0,9}tone[ _-]?spacing[ \t]*[:=][ \t]*([^\n",;]{1,40}(?:,\d[^\n",;]{0,20})?).*$/im;
const STATED_GROUP_SIZE = /^[#% \t]{0,9}group size[ \t]*[:=][ \t]*(\d+)[ \t]*$/im;
/** The log of a terminal keeps these. */
// eslint-disable-next-line no-control-regex
const COLOUR_CODE = /\x1b\[[\d;?]{0,20}[a-zA-Z]/g;
/** A step between frequencies this many times those beside it is a band that was not measured. */
const GAP_RATIO = 2.5;

/** Each layout by what only it has. */
const LAYOUTS: [RegExp, (text: string, direction: Direction, note: Note) => Dump | GroupedDump][] = [
  [TR181, readTr181],
  [/^\s*\{/, readOpenWrt],
  [/\bnReturn\s*=/i, readLantiq],
  [FRITZ, readFritz],
  [DRAYTEK, readDraytek],
  [DELT, readDelt],
];

function readLayout(text: string, direction: Direction, note: Note): Dump | GroupedDump {
  const read = LAYOUTS.find(([mark]) => mark.test(text))?.[1];
  if (read) return read(text, direction, note);
  const lines = text.split('\n').map((line) => line.trim());
  const isBroadcom = (line: string): boolean =>
    /tone/i.test(line) && (isHeading(line, 'Hlog') || isHeading(line, 'QLN'));
  if (lines.some(isBroadcom)) return readBroadcom(lines);
  if (/hlog|qln/i.test(text)) return readPlainTable(text, direction, note);
  try {
    return readPlainTable(text, direction, note);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const asTable = /^Line \d/.test(error.message) ? ` As a table without a header: ${error.message}` : '';
    throw new InputError(`The dump has no Hlog or QLN. ${HOW_TO_SAVE}${asTable}`);
  }
}

function readDump(capture: string, { direction, tones }: LineTones, note: Note): Dump {
  checkLimit('characters', capture.length, LIMITS.measurementCharacters);
  const text = capture.replace(COLOUR_CODE, '').replaceAll('\xa0', ' ');
  const [line, stated] = STATED_SPACING.exec(text) ?? [];
  const [sizeLine, size] = STATED_GROUP_SIZE.exec(text) ?? [];
  const read = readLayout(text.replace(line ?? '', '').replace(sizeLine ?? '', ''), direction, note);
  const dump: Dump =
    'groups' in read
      ? {
          ...spreadGroups(read.groups, size ? Number(size) : undefined, tones.at(-1) ?? 0, note),
          spacingsHz: read.spacingsHz,
        }
      : read;
  if (stated !== undefined) dump.spacingsHz = [parseQuantity(stated, HERTZ)];
  // No modem can report more than the first codes of G.997.1.
  const isSound = (db: number, i: number): boolean =>
    db <= CODES.Hlog.decode(-0.5) && dump.qlnDbmPerHz[i] < CODES.QLN.decode(0);
  const hlogDb = dump.hlogDb.map((db, i) => (isSound(db, i) ? db : NaN));
  if (hlogDb.every(Number.isNaN)) {
    throw new InputError('No tone of the dump has both an Hlog and a QLN. Save it while the line is in sync.');
  }
  return { ...dump, hlogDb };
}

/** For each of a line's tones the place among the dump's entries, which is NaN outside them and may lie between two. */
type Placing = (tone: number) => number;

function placeByTone({ spacingsHz }: Dump, lineHz: number, note: Note): { place: Placing; spacingHz: number } {
  const spacingHz = !spacingsHz || spacingsHz.includes(lineHz) ? lineHz : spacingsHz[0];
  if (!spacingsHz) {
    note(
      `Assumed that its tones are ${lineHz} Hz apart, as the line's are. To state it, add a line "Tone spacing: … Hz".`,
    );
  } else if (spacingHz !== lineHz) {
    note(
      `Its tones are ${spacingHz} Hz apart and the line's are ${lineHz} Hz apart, so they were matched by frequency. Check the profile.`,
    );
  }
  return { place: (tone) => Math.round((tone * lineHz) / spacingHz), spacingHz };
}

/** A tone takes the row within half a tone of it. Elsewhere it lies between two rows, unless a gap parts them. */
function placeByFrequency({ hlogDb }: Dump, hz: number[], lineHz: number): Placing {
  let next = 0;
  return (tone) => {
    const wanted = tone * lineHz;
    while (next < hz.length && hz[next] < wanted) next++;
    const step = hz[next] - hz[next - 1];
    const beside = Math.max(hz[next + 1] - hz[next] || 0, hz[next - 1] - hz[next - 2] || 0) || step;
    if (step <= GAP_RATIO * beside && !isNaN(hlogDb[next] + hlogDb[next - 1])) return next - (hz[next] - wanted) / step;
    return [next, next - 1].find((row) => Math.abs(hz[row] - wanted) < lineHz / 2) ?? NaN;
  };
}

function levelAt(levels: number[], place: number): number {
  const row = Math.floor(place);
  return row === place ? (levels[row] ?? NaN) : levels[row] + (place - row) * (levels[row + 1] - levels[row]);
}

/** Reads a modem's dump, or a table of Hlog and QLN, and matches it to a line's tones by frequency. */
export function readMeasured(text: string, line: LineTones, note: Note): Measured {
  const { toneSpacingHz, tones } = line;
  const dump = readDump(text, line, note);
  const { frequencyHz } = dump;
  const { place, spacingHz } = frequencyHz
    ? { place: placeByFrequency(dump, frequencyHz, toneSpacingHz), spacingHz: NaN }
    : placeByTone(dump, toneSpacingHz, note);
  const length = (tones.at(-1) ?? -1) + 1;
  const [hlogDb, qlnDbmPerHz] = [0, 1].map(() => new Float64Array(length).fill(NaN));
  for (let tone = 0; tone < length; tone++) {
    const at = place(tone);
    hlogDb[tone] = levelAt(dump.hlogDb, at);
    if (!isNaN(hlogDb[tone])) qlnDbmPerHz[tone] = levelAt(dump.qlnDbmPerHz, at);
  }
  if (tones.every((tone) => isNaN(hlogDb[tone]))) {
    const spacings =
      spacingHz === toneSpacingHz || frequencyHz
        ? ''
        : ` Its tones are ${spacingHz} Hz apart, and the line's ${toneSpacingHz} Hz.`;
    throw new InputError(`It has no data on any of the line's tones.${spacings} Check the profile and the direction.`);
  }
  const endHz = frequencyHz?.at(-1) ?? (dump.hlogDb.length - 1) * spacingHz;
  const beyond = tones.filter((tone) => tone * toneSpacingHz > endHz && isNaN(hlogDb[tone])).length;
  if (beyond > 0)
    note(`It ends at ${(endHz / 1e6).toFixed(2)} MHz, so ${beyond} of the line's ${tones.length} tones are dead.`);
  return { hlogDb, qlnDbmPerHz };
}
