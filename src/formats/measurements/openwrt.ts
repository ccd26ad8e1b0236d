import { InputError } from '../../model/errors.js';
import { isObject, parseJson } from '../json-text.js';
import { plainName } from '../variable.js';
import { CODES, type Direction, DSL_SPACINGS_HZ, type Dump, HOW_TO_SAVE, MOST_TONES, type Quantity } from './dump.js';
import { spread, withoutQlnMark } from './dump.js';

function entry(object: unknown, key: string): unknown {
  return isObject(object)
    ? Object.entries(object).find(([name]) => plainName(name) === plainName(key))?.[1]
    : undefined;
}

/** OpenWrt gives one value, or null, for each group of `groupsize` tones. */
function readTable(statistics: unknown, quantity: Quantity, direction: Direction): number[] {
  const place = `${quantity.toLowerCase()}.${direction}stream`;
  const table = entry(entry(statistics, quantity), `${direction}stream`);
  const [data, groupSize] = [entry(table, 'data'), entry(table, 'groupsize')];
  if (!Array.isArray(data)) throw new InputError(`The dump has no ${place}.data. ${HOW_TO_SAVE}`);
  if (data.length === 0) return [];
  if (!Number.isInteger(groupSize) || Number(groupSize) < 1 || Number(groupSize) * data.length > MOST_TONES) {
    throw new InputError(`${place}.groupsize must be a whole number that gives from 1 to ${MOST_TONES} tones.`);
  }
  const groups = data.map((value, group) => {
    if (typeof value === 'number' || value === null || value === 'NaN') return Number(value ?? NaN);
    throw new InputError(`${place}.data[${group}] must be a number, or null for no data.`);
  });
  return spread(groups, Number(groupSize));
}

/** Reads the output of `ubus call dsl statistics`. */
export function readOpenWrt(text: string, direction: Direction): Dump {
  const statistics = parseJson(text);
  const leastHlogDb = CODES.Hlog.decode(CODES.Hlog.none - 0.5);
  return {
    hlogDb: readTable(statistics, 'Hlog', direction).map((db) => (db > leastHlogDb ? db : NaN)),
    qlnDbmPerHz: withoutQlnMark(readTable(statistics, 'QLN', direction)),
    spacingsHz: DSL_SPACINGS_HZ,
  };
}
