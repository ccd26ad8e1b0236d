import { InputError } from '../../model/errors.js';
import { isObject, parseJson } from '../json-text.js';
import { plainName } from '../variable.js';
import { type Direction, DSL_SPACINGS_HZ, HOW_TO_SAVE, type Quantity, withoutMarks } from './dump.js';
import type { GroupedDump, Groups } from './groups.js';

function entry(object: unknown, key: string): unknown {
  return isObject(object)
    ? Object.entries(object).find(([name]) => plainName(name) === plainName(key))?.[1]
    : undefined;
}

/** OpenWrt gives one value, or null, for each group of `groupsize` tones. */
function readTable(statistics: unknown, quantity: Quantity, direction: Direction): Groups {
  const place = `${quantity.toLowerCase()}.${direction}stream`;
  const table = entry(entry(statistics, quantity), `${direction}stream`);
  const [data, groupSize] = [entry(table, 'data'), entry(table, 'groupsize')];
  if (!Array.isArray(data)) throw new InputError(`The dump has no ${place}.data. ${HOW_TO_SAVE}`);
  const levels = data.map((value, group) => {
    if (typeof value === 'number' || value === null || value === 'NaN') return Number(value ?? NaN);
    throw new InputError(`${place}.data[${group}] must be a number, or null for no data.`);
  });
  return { levels: withoutMarks(quantity, levels), size: Number(groupSize) };
}

/** Reads the output of `ubus call dsl statistics`. */
export function readOpenWrt(text: string, direction: Direction): GroupedDump {
  const statistics = parseJson(text);
  return {
    groups: { Hlog: readTable(statistics, 'Hlog', direction), QLN: readTable(statistics, 'QLN', direction) },
    spacingsHz: DSL_SPACINGS_HZ,
  };
}
