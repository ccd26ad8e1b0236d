// What the readers of measurements share.
import { InputError } from '../../model/errors.js';
import { numberOf } from '../number-text.js';

export type Quantity = 'Hlog' | 'QLN';
export type Direction = 'down' | 'up';

/** Hlog in dB and QLN in dBm/Hz, which are NaN where there is no data. */
export interface Levels {
  hlogDb: number[];
  qlnDbmPerHz: number[];
}

export interface Dump extends Levels {
  /** The frequency of each entry, rising. Without it the entries are tones 0, 1, 2 and so on. */
  frequencyHz?: number[];
  /** The spacings that its tones can have, the likeliest first. Absent if the file gives no clue. */
  spacingsHz?: number[];
}

export const MOST_TONES = 2 ** 14;
export const SPACINGS_HZ = { dsl: 4312.5, profile30a: 8625, gfast: 51750 };
/** ADSL and VDSL2, where the profile is not known. */
export const DSL_SPACINGS_HZ = [SPACINGS_HZ.dsl, SPACINGS_HZ.profile30a];

/** G.997.1 packs Hlog into 10 bits and QLN into 8. The last code of each means that there is no data. */
export const CODES = {
  Hlog: { none: 1023, decode: (code: number): number => 6 - code / 10 },
  QLN: { none: 255, decode: (code: number): number => -23 - code / 2 },
};

export const HOW_TO_SAVE =
  'Give the output of both `xdslctl info --Hlog` and `xdslctl info --QLN` from a Broadcom modem, of both ' +
  '`g997dhlogg` and `g997dqlng` from a Lantiq one, or of `ubus call dsl statistics` from OpenWrt, ' +
  "a FRITZ!Box's support data, DrayTek's `adsl status hlog` and `qln`, TR-181's TestParams, a DSLAM's DELT, " +
  'or a table with the columns tone, hlog and qln.';

/** G.997.1's mark of no QLN is a real level in a dump that goes below it, as those of G.fast do. */
export function withoutQlnMark(qln: number[]): number[] {
  const mark = CODES.QLN.decode(CODES.QLN.none);
  return qln.some((level) => level < mark) ? qln : qln.map((level) => (level === mark ? NaN : level));
}

/** Levels without G.997.1's marks for no data. Some firmware rounds that of the Hlog to −96 dB. */
export function withoutMarks(quantity: Quantity, levels: number[]): number[] {
  if (quantity === 'QLN') return withoutQlnMark(levels);
  return levels.map((db) => (db > CODES.Hlog.decode(CODES.Hlog.none - 0.5) && db !== -96 ? db : NaN));
}

/** The numbers of a list with commas, which may end in one. */
export function listedNumbers(label: string, list: string): number[] {
  const items = list.trim().replace(/,$/, '');
  return (items ? items.split(',') : []).map((item) => {
    const value = numberOf(item);
    if (value !== undefined) return value;
    throw new InputError(`${label} has "${item.trim().slice(0, 60)}" among its numbers. Save the dump again.`);
  });
}
