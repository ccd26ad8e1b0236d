// What the two formats of an export share.
import type { Direction } from '../profiles.js';
import { InputError } from '../../../model/errors.js';
import type { PortProfile } from './codes.js';

export const EXPORT_VERSION = 1;

/** A line's rates in one direction, in Mbit/s. The last two are worked out from the written codes. */
export interface LineRates {
  line: string;
  direction: Direction;
  promised?: number;
  /** Whether it gets what it was promised. */
  holds?: boolean;
  optimised?: number;
  masks?: number;
  backOff?: number;
}

export interface ExportFile {
  profiles: PortProfile[];
  rates: LineRates[];
}

export function checkVersion(version: unknown): void {
  if (Number(version) === EXPORT_VERSION) return;
  if (Number(version) > EXPORT_VERSION) throw new InputError(`The export is of version ${version}. Upgrade fipdb.`);
  throw new InputError('The file is no export. Give a .csv or .json file that fipdb export wrote.');
}
