import { plainName } from '../variable.js';
import { InputError } from '../../model/errors.js';
import { dbmToWatts, fromDb } from '../../model/units.js';

export type Convert = (value: number) => number;

/** How to bring a number in each unit to the first. */
export type UnitTable = Record<string, Convert>;

export const GAIN_UNITS = ['linear', 'amplitude', 'db', 'loss-db'] as const;

export type GainUnit = (typeof GAIN_UNITS)[number];

const times =
  (factor: number): Convert =>
  (value) =>
    value * factor;

const GAIN: Record<GainUnit, Convert> = {
  linear: times(1),
  amplitude: (value) => value * value,
  db: fromDb,
  'loss-db': (db) => fromDb(-db),
};

const WATTS: UnitTable = {
  W: times(1),
  mW: (value) => value / 1e3,
  dBm: dbmToWatts,
  dBW: fromDb,
  uW: (value) => value / 1e6,
  nW: (value) => value / 1e9,
  pW: (value) => value / 1e12,
  kW: times(1e3),
};

const HERTZ: UnitTable = { Hz: times(1), kHz: times(1e3), MHz: times(1e6), GHz: times(1e9) };

/** Watts on one tone, which a density gives once the tone spacing is known. */
function wattsPerTone(toneSpacingHz?: number): UnitTable {
  const densities = Object.entries(WATTS).map(([unit, toWatts]): [string, Convert] => [
    `${unit}/Hz`,
    (value) => {
      if (toneSpacingHz !== undefined) return toWatts(value) * toneSpacingHz;
      throw new InputError(
        `${unit}/Hz needs the width of a tone. Add --tone-spacing, such as --tone-spacing 4312.5Hz.`,
      );
    },
  ]);
  const { W, mW, dBm } = WATTS;
  return { W, mW, dBm, 'dBm/Hz': densities[2][1], ...WATTS, ...Object.fromEntries(densities) };
}

const QUANTITIES = { gain: GAIN, power: WATTS, decibels: { dB: times(1) }, frequency: HERTZ };

export type Quantity = keyof typeof QUANTITIES | 'tone power';

/** A plain number has no units. */
export function unitsOfQuantity(quantity?: Quantity, toneSpacingHz?: number): UnitTable {
  return quantity === 'tone power' ? wattsPerTone(toneSpacingHz) : quantity ? QUANTITIES[quantity] : {};
}

function plainUnit(text: string): string {
  return plainName(
    text
      .toLowerCase()
      .replace(/[µμ]/g, 'u')
      .replace(/watts?/, 'w')
      .replaceAll('per', ''),
  );
}

/** The unit that `written` spells in any case and with any punctuation. Megawatts and millihertz spell none. */
export function findUnit(written: string, units: UnitTable): string | undefined {
  if (/MW|mHz/.test(written) && !/Bm/.test(written)) return undefined;
  return Object.keys(units).find((unit) => plainUnit(unit) === plainUnit(written));
}

/** A unit after a separator, or straight after a word if its capitals set it apart. It may go on with "per Hz". */
const UNIT_WORDS = new RegExp(
  String.raw`(?:(?<=[\W_])(?:[dD][bB][a-zA-Z]{0,2}|[kKmMgG]?(?:[hH][zZ]|bps|bit/s)|mw|W|(?:milli)?watts?)` +
    String.raw`|(?<=.)(?:dB[a-zA-Z]?|Db[mw]?)|(?<=[\W_\d])[kMmunpµ]W)` +
    String.raw`(?:[\W_]*(?:[pP]er|PER)?[\W_]*[kKmMG]?[hH][zZ])?(?![a-zA-Z])`,
  'g',
);

/** The unit that a name such as `Pmax_dBm` has `written` in it, and which of `units` that is, if any. */
export function unitInName(name: string, units: UnitTable): { written?: string; unit?: string } {
  const written = name.match(UNIT_WORDS)?.at(-1);
  if (written === undefined) return {};
  return { written, unit: findUnit(isCapitals(name) ? written.toLowerCase() : written.replace('milli', 'm'), units) };
}

/** Text in capitals alone cannot tell mW from MW, and no transmitter here sends megawatts. */
export function isCapitals(name: string): boolean {
  return !/\p{Ll}/u.test(name);
}
