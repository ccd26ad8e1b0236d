// The support data of a FRITZ!Box: lines of `key: value`, with levels in tenths of a dB.
import { InputError } from '../../model/errors.js';
import { spacingsOf } from './broadcom.js';
import { type Direction, DSL_SPACINGS_HZ, HOW_TO_SAVE, listedNumbers, type Quantity, withoutMarks } from './dump.js';
import { type GroupedDump, type Groups, groupSizeFor } from './groups.js';

export const FRITZ = /^[ \t]*(HLOG|QLN)( [DU]S)? Array\s*:/im;

export function readFritz(text: string, direction: Direction): GroupedDump {
  const valueOf = (key: string): string | undefined => new RegExp(`^[ \\t]*${key}\\s*:(.*)`, 'im').exec(text)?.[1];
  const way = direction === 'down' ? 'DS' : 'US';
  // Bands are counted in the groups of the bit table. The levels have groups of their own, which follow from the last band.
  const bitGroup = Number(valueOf('BAT Bins (?:per |P/)Group'));
  const lastBand = listedNumbers(`${way} Bands`, valueOf(`${way} Bands`) ?? '').at(-1);
  const profile = valueOf('VDSL2 Profile') ?? '';
  const table = (quantity: Quantity): Groups => {
    const key = `${quantity.toUpperCase()} ${way} Array`;
    const list = valueOf(direction === 'down' ? key.replace(' DS', '(?: DS)?') : key);
    if (list === undefined) throw new InputError(`The support data has no ${key}. ${HOW_TO_SAVE}`);
    if (!lastBand || !(bitGroup >= 1 && bitGroup < Infinity))
      throw new InputError(`The support data needs ${way} Bands and BAT Bins per Group. Save all of its DSL part.`);
    const levels = listedNumbers(key, list).map((tenths) => (tenths === 0 ? NaN : tenths / 10));
    const stretch = direction === 'up' && /35b/i.test(profile) ? 2 : 1;
    return { levels: withoutMarks(quantity, levels), size: stretch * groupSizeFor(lastBand * bitGroup - 1) };
  };
  return {
    groups: { Hlog: table('Hlog'), QLN: table('QLN') },
    spacingsHz: spacingsOf([`Profile: ${profile}`]) ?? DSL_SPACINGS_HZ,
  };
}
