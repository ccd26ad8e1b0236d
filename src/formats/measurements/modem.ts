// Reads a measurement in any of its layouts, and gives it on the tones of a line.
import { InputError } from '../../model/errors.js';
import { checkLimit, LIMITS } from '../limits.js';
import { HERTZ, parseQuantity } from '../quantities.js';
import type { Note } from '../variable.js';
import { isHeading, readBroadcom } from './broadcom.js';
import { CODES, type Direction, type Dump, HOW_TO_SAVE } from './dump.js';
import { readLantiq } from './lantiq.js';
import { readOpenWrt } from './openwrt.js';
import { readPlainTable } from './plain-table.js';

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
/** The log of a terminal keeps these. */
// eslint-disable-next-line no-control-regex
const COLOUR_CODE = /\x1b\[[\d;?]{0,20}[a-zA-Z]/g;
/** A step between frequencies this many times those beside it is a band that was not measured. */
const GAP_RATIO = 2.5;

function readLayout(text: string, direction: Direction, note: Note): Dump {
  if (/^\s*\{/.test(text)) return readOpenWrt(text, direction);
  if (/\bnReturn\s*=/i.test(text)) return readLantiq(text, direction, note);
  const lines = text.split('\n').map((line) => line.trim());
  const isBroadcom = (line: string): boolean =>
    /tone/i.test(line) && (isHeading(line, 'Hlog') || isHeading(line, 'QLN'));
  if (lines.some(isBroadcom)) return readBroadcom(lines);
  if (!/^[^\w\n]*\d/m.test(text) && !/hlog/i.test(text))
    throw new InputError(`The dump has no Hlog table. ${HOW_TO_SAVE}`);
  return readPlainTable(text, direction, note);
}

function readDump(capture: string, direction: Direction, note: Note): Dump {
  checkLimit('characters', capture.length, LIMITS.measurementCharacters);
  const text = capture.replace(COLOUR_CODE, '');
  const [line, stated] = STATED_SPACING.exec(text) ?? [];
  const dump = readLayout(line ? text.replace(line, '') : text, direction, note);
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

/** Reads a Broadcom, Lantiq or OpenWrt dump, or a table of Hlog and QLN, and matches it to a line's tones by frequency. */
export function readMeasured(text: string, { direction, toneSpacingHz, tones }: LineTones, note: Note): Measured {
  const dump = readDump(text, direction, note);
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
