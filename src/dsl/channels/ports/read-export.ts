import type { PortSettings } from '../port-settings.js';
import type { Direction } from '../profiles.js';
import { InputError } from '../../../model/errors.js';
import { portsOf } from './codes.js';
import { readExportCsv } from './export-csv.js';
import { readExportJson } from './export-json.js';

/** Reads one direction of an export in either format. A binder with both directions may have masks for only one. */
export function readPorts(
  path: string,
  direction: Direction,
  mayLack: boolean,
  readFile?: (path: string) => string,
): PortSettings[] {
  if (!readFile) throw new InputError(`${path} cannot be read from here. Solve this file with the fipdb command.`);
  const text = readFile(path);
  try {
    if (/^\s*</.test(text))
      throw new InputError('The XML form is for a DSLAM. To read an export back, write it as .json or .csv too.');
    const profiles = /^\s*\{/.test(text) ? readExportJson(text) : readExportCsv(text);
    const ports = portsOf(profiles, direction);
    // An export without any profile leaves every line as it is.
    if (ports.length > 0 || mayLack || profiles.length === 0) return ports;
    throw new InputError(`It has no settings for the direction ${direction}. Export that direction.`);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${path}: ${error.message}`) : error;
  }
}
