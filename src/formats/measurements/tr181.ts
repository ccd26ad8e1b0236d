// A line's TestParams in the Broadband Forum's data models (TR-181 and TR-098), as JSON, XML or lines of `name = value`.
import { InputError } from '../../model/errors.js';
import { CODES, type Direction, DSL_SPACINGS_HZ, listedNumbers, type Quantity, withoutMarks } from './dump.js';
import { type GroupedDump, type Groups, MOST_GROUPS } from './groups.js';

export const TR181 = /\b(HLOG|QLN)ps[du]s\b/i;

/** What may stand between a name and its value: tags, a type such as [string] or (xsd:string), and punctuation. */
const JOINT = String.raw`(?:<[^<>]{1,80}>|[[(][a-z][\w:]{0,40}[\])]|[\s"':=>[{]|_?value\b){1,80}`;

/** No QLN in dBm/Hz is as low, so such levels are in tenths. */
const LEAST_QLN = -300;

function valueOf(text: string, name: string): string | undefined {
  const pattern = new RegExp(String.raw`\b${name}\b${JOINT}([-\d](?:[-\d.]| ?,\s*)*)`, 'gi');
  const values = new Set(Array.from(text.matchAll(pattern), ([, value]) => value.replace(/\s|,\s*$/g, '')));
  if (values.size > 1) throw new InputError(`The dump has ${values.size} different ${name}. Keep those of one line.`);
  return [...values][0];
}

/** The standard has G.997.1's codes, and some devices give dB or tenths of a dB. */
export function readTr181(text: string, direction: Direction): GroupedDump {
  const way = direction === 'down' ? 'ds' : 'us';
  const listOf = (quantity: Quantity): number[] => {
    const name = `${quantity.toUpperCase()}ps${way}`;
    const list = valueOf(text, name);
    if (!list) throw new InputError(`The dump has no ${name}. Save the line's TestParams while it is in sync.`);
    if (direction === 'up' && list === valueOf(text, name.replace(/us$/, 'ds')))
      throw new InputError(`${name} repeats the downstream's, a known fault of the firmware. Measure at the DSLAM.`);
    return listedNumbers(name, list);
  };
  const lists = { Hlog: listOf('Hlog'), QLN: listOf('QLN') };
  const isCoded = !lists.QLN.some((value) => value < 0);
  const divisor = lists.QLN.some((value) => value < LEAST_QLN) ? 10 : 1;
  const table = (quantity: Quantity): Groups => {
    const size = Number(valueOf(text, `${quantity}G${way}`)) || 1;
    const decode = isCoded ? CODES[quantity].decode : (value: number) => value / divisor;
    // Some firmware runs on into the next parameter.
    const values = size > 1 ? lists[quantity].slice(0, MOST_GROUPS) : lists[quantity];
    const isMeasured = (value: number): boolean => !isCoded || value < CODES[quantity].none;
    const levels = values.some(Boolean) ? values.map((value) => (isMeasured(value) ? decode(value) : NaN)) : [];
    return { levels: withoutMarks(quantity, levels), size };
  };
  return { groups: { Hlog: table('Hlog'), QLN: table('QLN') }, spacingsHz: DSL_SPACINGS_HZ };
}
