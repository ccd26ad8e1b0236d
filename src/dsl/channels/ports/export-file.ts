// What the two formats of an export share.
import type { Direction } from '../profiles.js';
import { InputError } from '../../../model/errors.js';
import { kindOf, type PortProfile } from './codes.js';

export const EXPORT_VERSION = 2;

/** A line's rates in one direction, in Mbit/s. The last two are worked out from the written codes. */
export interface LineRates {
  line: string;
  direction: Direction;
  promised?: number;
  /** Whether it gets what it was promised, at the percentile of the draws and in the binder's own. */
  holds?: boolean;
  /** The share of the draws of the crosstalk in which it does. */
  shareHeld?: number;
  atPercentile?: number;
  optimised?: number;
  masks?: number;
  backOff?: number;
}

export interface ExportFile {
  profiles: PortProfile[];
  rates: LineRates[];
  /** The draws by which the promises were judged. */
  judged?: { draws: number; percentile: number };
}

/** Reads the profiles of any version. In version 1, masks took the place of the back-off that was written beside them. */
export function readVersion(version: unknown, read: () => PortProfile[]): PortProfile[] {
  const number = Number(version);
  if (number > EXPORT_VERSION) throw new InputError(`The export is of version ${version}. Upgrade fipdb.`);
  if (!(number >= 1)) throw new InputError('The file is no export. Give a .csv or .json file that fipdb export wrote.');
  const profiles = read();
  const masks = profiles.filter((profile) => kindOf(profile) === 'mask');
  return number === 1 && masks.length > 0 ? masks : profiles;
}
