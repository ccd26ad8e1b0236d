import { dbmToWatts } from '../../model/units.js';
import { type Cable, insertionGain, type Wave, waveOn } from './cables.js';
import { type Band, tonesOf } from './profiles.js';
import { densityAt, type Spectrum } from './spectrum.js';

/** A cable on a set of tones. The arrays that it returns are shared: do not write to them. */
export interface ToneGrid {
  tones: readonly number[];
  frequencyHz: Float64Array;
  waves(): readonly Wave[];
  /** The cable's power gain on each tone. */
  gainOver(lengthM: number): Float64Array;
  /** A spectrum in watts per tone, and 0 outside `bands`. */
  wattsOf(spectrum: Spectrum, bands: readonly Band[]): Float64Array;
}

const CACHED_GRIDS = 16;
export const CACHED_NUMBERS = 2 ** 21;

export type Cache<Value> = (key: string | number, make: () => Value) => Value;

/** Remembers the results of a pure function by key, and forgets them all when it holds `limit`. */
export function cache<Value>(limit: number): Cache<Value> {
  const values = new Map<string | number, Value>();
  return (key, make) => {
    let value = values.get(key);
    if (value === undefined) {
      if (values.size >= limit) values.clear();
      values.set(key, (value = make()));
    }
    return value;
  };
}

function createGrid(cable: Cable, tones: number[], spacingHz: number): ToneGrid {
  const frequencyHz = Float64Array.from(tones, (tone) => tone * spacingHz);
  let waves: Wave[] | undefined;
  const gains = tones.map((tone) => insertionGain(cable, tone * spacingHz));
  const paths = cache<Float64Array>(CACHED_NUMBERS / tones.length);
  const spectra = cache<Float64Array>(CACHED_NUMBERS / tones.length / 16);
  return {
    tones,
    frequencyHz,
    waves: () => (waves ??= tones.map((tone) => waveOn(cable, tone * spacingHz))),
    gainOver: (lengthM) => paths(lengthM, () => frequencyHz.map((_, k) => gains[k](lengthM))),
    wattsOf: (spectrum, bands) =>
      spectra(`${spectrum} ${bands}`, () =>
        frequencyHz.map((hz, k) =>
          bands.some(([first, last]) => first <= tones[k] && tones[k] <= last)
            ? dbmToWatts(densityAt(spectrum, hz)) * spacingHz
            : 0,
        ),
      ),
  };
}

const grids = cache<ToneGrid>(CACHED_GRIDS);

/** The scenarios of a study meet the same lengths and masks again and again, so each is worked out once. */
export function toneGrid(cable: Cable, bands: readonly Band[], spacingHz: number): ToneGrid {
  return grids(JSON.stringify([cable, bands, spacingHz]), () => createGrid(cable, tonesOf(bands), spacingHz));
}
