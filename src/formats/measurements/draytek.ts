// What a DrayTek Vigor prints for `adsl status hlog` and `adsl status qln`: a head with a column for each direction, and
// then under `US:` and `DS:` rows such as `bin=   8: -121.5,-121.0,`.
import { InputError } from '../../model/errors.js';
import { type Direction, DSL_SPACINGS_HZ, listedNumbers, type Quantity, withoutMarks } from './dump.js';
import type { GroupedDump, Groups } from './groups.js';

export const DRAYTEK = /^[ \t]*bin\s*=\s*\d+\s*:/im;

const NO_QLN = -150;

function readTable(text: string, quantity: Quantity, direction: Direction): Groups {
  const command = `adsl status ${quantity.toLowerCase()}`;
  const reply = text
    .split(/(?=[av]dsl +status +\w)/i)
    .findLast((part) => part.split(/\s+/, 3)[2]?.toUpperCase() === quantity.toUpperCase());
  if (!reply) throw new InputError(`The dump has no ${quantity}. Save the command ${command} and its output.`);
  const stated = (key: string): number =>
    Number(new RegExp(`${key}\\s*:\\s*(\\d+)\\s+(\\d+)`, 'i').exec(reply)?.[direction === 'up' ? 1 : 2]);
  const way = direction === 'down' ? 'DS' : 'US';
  const rows = reply.split(/^[ \t]*(?=[DU]S:)/im).find((part) => part.toUpperCase().startsWith(`${way}:`)) ?? '';
  const levels: number[] = [];
  for (const [, first, list] of rows.matchAll(/^[ \t]*bin\s*=\s*(\d+)\s*:(.*)/gim)) {
    if (Number(first) !== levels.length) break;
    for (const level of listedNumbers(`The ${quantity} from bin ${first}`, list)) levels.push(level);
  }
  if (!(levels.length > 0 && levels.length >= stated('NumData'))) {
    throw new InputError(
      `The ${direction}stream ${quantity} has no bin ${levels.length}. Save all of ${command} again.`,
    );
  }
  const measured = levels.slice(0, stated('NumData')).map((level) => (level === NO_QLN ? NaN : level));
  return { levels: withoutMarks(quantity, measured), size: stated('GroupSize') };
}

export function readDraytek(text: string, direction: Direction): GroupedDump {
  return {
    groups: { Hlog: readTable(text, 'Hlog', direction), QLN: readTable(text, 'QLN', direction) },
    spacingsHz: DSL_SPACINGS_HZ,
  };
}
