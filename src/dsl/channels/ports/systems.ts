// The transmission system and the limit mask that a DSLAM is told for a profile, as G.997.1 names them.
import type { Profile } from '../profiles.js';
import type { Standard } from './rules.js';

/** Leaves of a `mode-specific-psd-profile`. */
export interface System {
  ts: string;
  classmask?: string;
  limitmask?: string;
}

/** The first octet of each class of VDSL2 profiles in LIMITMASK, by the number in a profile's name. */
const OCTETS: Record<string, number> = { 8: 1, 12: 3, 17: 5, 30: 7, 35: 9 };

/**
 * ADSL2+ without overlap, and VDSL2 for Europe in the plan 998ADE-M2x: its mask A over POTS, B over ISDN, and NUS0-A
 * for 30a. The octets and class 6 are sourced; the bits and class 9 are recalled from G.997.1's Tables 7-6 and 7-7.
 */
export function systemOf({ name, isOverIsdn }: Profile, standard: Standard): System | undefined {
  if (standard === 'gfast') return undefined;
  if (standard === 'adsl2+') return { ts: isOverIsdn ? 'xts43' : 'xts41' };
  const size = /-(\d+)/.exec(name!)![1];
  return {
    ts: 'xts58',
    classmask: size === '35' ? 'class9' : 'class6',
    limitmask: `o${OCTETS[size]}b${isOverIsdn && size !== '30' ? 2 : 1}`,
  };
}
