import { InputError } from '../../model/errors.js';
import { checkLimit } from '../limits.js';
import { plainName } from '../variable.js';
import { DSL_SPACINGS_HZ, type Dump, HOW_TO_SAVE, MOST_TONES, type Quantity, SPACINGS_HZ } from './dump.js';
import { withoutQlnMark } from './dump.js';

/** What Broadcom prints for a tone without data: an Hlog of this or less, and a QLN of one of these. */
export const NO_DATA = { hlogDb: -96, qlnDbmPerHz: [-160, 0] };

export function isHeading(line: string, quantity: Quantity): boolean {
  return line.length < 200 && new RegExp(`^tone(number)?${quantity}(db|dbmhz)?$`, 'i').test(plainName(line));
}

/** The values under the last heading `Tone number  Hlog`, or the like. Both directions share one table. */
function readTable(lines: string[], quantity: Quantity): number[] {
  const start = lines.findLastIndex((line) => /tone/i.test(line) && isHeading(line, quantity));
  if (start < 0) throw new InputError(`The dump has no ${quantity} table. ${HOW_TO_SAVE}`);
  const values: number[] = [];
  const isRow = (line = ''): boolean => /^\d+[\s;,]+[-−+\d]/.test(line);
  for (let i = start + 1; i < lines.length; i++) {
    if (lines[i] === '') continue;
    if (!/^\d/.test(lines[i]) && !isRow(lines[i + 1])) break;
    const [, tone, value] = /^(\d+)[\s;,]+([-−+]?\d+(?:[.,]\d+)?)$/.exec(lines[i]) ?? [];
    if (Number(tone) !== values.length) {
      throw new InputError(`Line ${i + 1} should hold tone ${values.length} and its ${quantity}. Save the dump again.`);
    }
    checkLimit('tones', values.push(Number(value.replace(',', '.').replace('−', '-'))), MOST_TONES);
  }
  return values;
}

/** From the lines `Mode:` and `VDSL2 Profile:`, which `xdslctl info --stats` prints. */
export function spacingsOf(lines: string[]): number[] | undefined {
  const mode = lines.findLast((line) => /^mode\s*:/i.test(line)) ?? '';
  const profile = lines.findLast((line) => /^[\w.]*\s?profile\s*:/i.test(line)) ?? '';
  if (/g\W?fast|\b(106|212)[a-c]\b/i.test(`${mode} ${profile}`)) return [SPACINGS_HZ.gfast];
  if (/\b30a\b/i.test(profile)) return [SPACINGS_HZ.profile30a];
  if (/\b(8|12|17|35)[a-d]\b/i.test(profile) || /adsl|g\.?dmt|g\.?lite|t1\.413|annexm/i.test(mode))
    return [SPACINGS_HZ.dsl];
  return /vdsl/i.test(mode) ? DSL_SPACINGS_HZ : undefined;
}

export function readBroadcom(lines: string[]): Dump {
  const [hlog, qln] = [readTable(lines, 'Hlog'), readTable(lines, 'QLN')];
  if (hlog.length !== qln.length) {
    throw new InputError(`The dump has Hlog on ${hlog.length} tones but QLN on ${qln.length}. Save all of it again.`);
  }
  const spacingsHz = spacingsOf(lines);
  const levels = qln.map((level) => (NO_DATA.qlnDbmPerHz.includes(level) ? NaN : level));
  return {
    hlogDb: hlog.map((db) => (db > NO_DATA.hlogDb ? db : NaN)),
    qlnDbmPerHz: spacingsHz?.[0] === SPACINGS_HZ.gfast ? levels : withoutQlnMark(levels),
    spacingsHz,
  };
}
