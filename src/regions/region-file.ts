import { isObject, parseJson } from '../formats/json-text.js';
import { InputError } from '../model/errors.js';
import { type BackendName, type Algorithm, ALGORITHMS, type Settings } from '../model/settings.js';
import type { Status } from '../model/types.js';

export const REGION_FORMAT = 'fipdb-region';
export const REGION_VERSION = 1;

/** One user or a group, whose rates are summed. */
export interface RegionAxis {
  name: string;
  /** Counted from 0. */
  users: number[];
}

export interface RegionPoint {
  /** Bits per symbol on the two axes. */
  bits: [number, number];
  status: Status;
}

/** The boundary that one algorithm reaches. Its points ascend on the first axis and descend on the second. */
export interface RegionCurve {
  algorithm: Algorithm;
  backend: BackendName;
  points: RegionPoint[];
}

/** The rates that two users or groups can have together. A region file is this object as JSON. */
export interface Region {
  format: typeof REGION_FORMAT;
  version: typeof REGION_VERSION;
  axes: [RegionAxis, RegionAxis];
  symbolRateHz?: number;
  /** Of the first curve. The others differ in the algorithm alone. */
  settings: Settings;
  /** Bits per symbol on the two axes when all users send flat spectra. */
  flat: [number, number];
  /** The same under the best of the baselines, against which gains are stated. */
  baseline: { algorithm: Algorithm; bits: [number, number] };
  curves: RegionCurve[];
}

type Test = (value: unknown) => boolean;

const isAmount: Test = (value) => Number.isFinite(value) && Number(value) >= 0;

function listOf(isItem: Test, length?: number): Test {
  return (value) =>
    Array.isArray(value) && (length === undefined ? value.length > 0 : value.length === length) && value.every(isItem);
}

const isAxis: Test = (axis) => isObject(axis) && typeof axis.name === 'string' && listOf(Number.isInteger)(axis.users);
const isPoint: Test = (point) => isObject(point) && listOf(isAmount, 2)(point.bits) && typeof point.status === 'string';
const isAlgorithm: Test = (value) => ALGORITHMS.some((name) => name === value);
const isCurve: Test = (curve) =>
  isObject(curve) && isAlgorithm(curve.algorithm) && typeof curve.backend === 'string' && listOf(isPoint)(curve.points);

const MEMBERS: Record<Exclude<keyof Region, 'format'>, Test> = {
  version: (version) => version === REGION_VERSION,
  axes: listOf(isAxis, 2),
  symbolRateHz: (hz) => hz === undefined || (isAmount(hz) && hz !== 0),
  settings: isObject,
  flat: listOf(isAmount, 2),
  baseline: (point) => isObject(point) && isAlgorithm(point.algorithm) && listOf(isAmount, 2)(point.bits),
  curves: listOf(isCurve),
};

/** Reads the text of a region file. Returns undefined if it is some other kind of file. */
export function parseRegion(text: string): Region | undefined {
  const region = text.includes(`"${REGION_FORMAT}"`) ? parseJson(text) : undefined;
  if (!isObject(region) || region.format !== REGION_FORMAT) return undefined;
  if (Number(region.version) > REGION_VERSION) {
    throw new InputError(
      `The region is in format version ${Number(region.version)}, and this fipdb reads ${REGION_VERSION}. Update fipdb.`,
    );
  }
  // A file that names no baseline has only flat spectra to compare with.
  region.baseline ??= { algorithm: 'flat', bits: region.flat };
  for (const [name, isValid] of Object.entries(MEMBERS)) {
    if (isValid(region[name])) continue;
    throw new InputError(`The region's "${name}" is missing or damaged. Write the file again with fipdb region.`);
  }
  return region as unknown as Region;
}
