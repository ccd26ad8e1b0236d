import { InputError } from '../problem/errors.js';
import { isObject, parseJson } from './json-text.js';
import { plainName } from './variable.js';

/** What a modem measured, by tone index. A dead tone is NaN in both arrays. */
export interface ModemDump {
  hlogDb: Float64Array;
  qlnDbmPerHz: Float64Array;
}

type Quantity = 'Hlog' | 'QLN';
type Direction = 'down' | 'up';

const MOST_TONES = 2 ** 14;
/** Modems mark a tone without data by a value at or past these ends of the range that they can report. */
const MEASURABLE = { Hlog: { above: -96, below: 6.1 }, QLN: { above: -150.4, below: -23 } };
const HOW_TO_SAVE =
  'Give the output of both `xdslctl info --Hlog` and `xdslctl info --QLN` from a Broadcom modem, ' +
  'or of `ubus call dsl statistics` from OpenWrt.';

/** The values under the last heading `Tone number  Hlog`, or the like. Both directions share one table. */
function broadcomTable(lines: string[], quantity: Quantity): number[] {
  const heading = new RegExp(`^tone(number)?${quantity}(db|dbmhz)?$`, 'i');
  const start = lines.findLastIndex((line) => line.length < 200 && heading.test(plainName(line)));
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
    values.push(Number(value.replace(',', '.').replace('−', '-')));
  }
  return values;
}

function broadcomTables(text: string): number[][] {
  const lines = text.split('\n').map((line) => line.trim());
  const [hlog, qln] = [broadcomTable(lines, 'Hlog'), broadcomTable(lines, 'QLN')];
  if (hlog.length !== qln.length) {
    throw new InputError(`The dump has Hlog on ${hlog.length} tones but QLN on ${qln.length}. Save all of it again.`);
  }
  return [hlog, qln];
}

function entry(object: unknown, key: string): unknown {
  return isObject(object)
    ? Object.entries(object).find(([name]) => plainName(name) === plainName(key))?.[1]
    : undefined;
}

/** OpenWrt gives one value, or null, for each group of `groupsize` tones. */
function openWrtTable(statistics: unknown, quantity: Quantity, direction: Direction): number[] {
  const place = `${quantity.toLowerCase()}.${direction}stream`;
  const table = entry(entry(statistics, quantity), `${direction}stream`);
  const [data, groupSize] = [entry(table, 'data'), entry(table, 'groupsize')];
  if (!Array.isArray(data)) throw new InputError(`The dump has no ${place}.data. ${HOW_TO_SAVE}`);
  if (data.length === 0) return [];
  if (!Number.isInteger(groupSize) || Number(groupSize) < 1 || Number(groupSize) * data.length > MOST_TONES) {
    throw new InputError(`${place}.groupsize must be a whole number that gives from 1 to ${MOST_TONES} tones.`);
  }
  return data.flatMap((value, group) => {
    if (typeof value !== 'number' && value !== null && value !== 'NaN') {
      throw new InputError(`${place}.data[${group}] must be a number, or null for no data.`);
    }
    return Array<number>(Number(groupSize)).fill(Number(value ?? NaN));
  });
}

function isMeasured(value: number, quantity: Quantity): boolean {
  return value > MEASURABLE[quantity].above && value < MEASURABLE[quantity].below;
}

/** Reads a Broadcom modem's Hlog and QLN tables, or OpenWrt's DSL statistics. */
export function parseModemDump(text: string, direction: Direction): ModemDump {
  const statistics = /^\s*\{/.test(text) ? parseJson(text) : undefined;
  const [hlog, qln] = statistics
    ? [openWrtTable(statistics, 'Hlog', direction), openWrtTable(statistics, 'QLN', direction)]
    : broadcomTables(text);
  const isLive = hlog.map((value, tone) => isMeasured(value, 'Hlog') && isMeasured(qln[tone], 'QLN'));
  if (!isLive.includes(true)) {
    throw new InputError('No tone of the dump has both an Hlog and a QLN. Save it while the line is in sync.');
  }
  return {
    hlogDb: Float64Array.from(isLive, (live, tone) => (live ? hlog[tone] : NaN)),
    qlnDbmPerHz: Float64Array.from(isLive, (live, tone) => (live ? qln[tone] : NaN)),
  };
}
