// The loop diagnostics (DELT) that an ADSL DSLAM prints: a table for the downstream, and then perhaps one for the upstream.
import { InputError } from '../../model/errors.js';
import { checkLimit } from '../limits.js';
import { numberOf } from '../number-text.js';
import { type Direction, type Dump, MOST_TONES, SPACINGS_HZ, withoutMarks } from './dump.js';

export const DELT = /^[ \t]*i[ \t]+li\.rl[ \t]+li\.im[ \t]+log ?\(dB\)[ \t]+QLN.*\n/im;

export function readDelt(text: string, direction: Direction): Dump {
  const table = text.split(DELT)[direction === 'down' ? 1 : 2];
  if (table === undefined) throw new InputError('The dump has no second table, that of the upstream. Save all of it.');
  const [hlog, qln]: number[][] = [[], []];
  for (const [row] of table.matchAll(/^[ \t]*\d+[ \t].*/gm)) {
    const [tone, , , ...cells] = row.trim().split(/\s+/, 5);
    const levels = cells.map((cell) => (/^n\/a$/i.test(cell) ? NaN : numberOf(cell)));
    if (Number(tone) !== hlog.length || levels[0] === undefined || levels[1] === undefined)
      throw new InputError(`The row of tone ${hlog.length} is missing or broken. Save the dump again.`);
    checkLimit('tones', hlog.push(levels[0]), MOST_TONES);
    qln.push(levels[1]);
  }
  return { hlogDb: withoutMarks('Hlog', hlog), qlnDbmPerHz: withoutMarks('QLN', qln), spacingsHz: [SPACINGS_HZ.dsl] };
}
