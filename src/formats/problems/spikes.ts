// A single tone far from its neighbours in a smooth spectrum, as a slipped digit leaves. The solver would make the most of it.
import { reusingArena } from '../../model/arena.js';
import { type ShapedArray, sizeOf, sliceRows, valuesOf } from '../../model/arrays.js';
import type { FloatArray } from '../../model/types.js';
import { toDb } from '../../model/units.js';

/** 30 dB, about what a slipped decimal point makes of a gain of −33 dB. */
const SPIKE_RATIO = 1e3;
/** A spectrum is smooth if few of its steps pass 6 dB. Two in five do with Rayleigh fading. */
const ROUGH = { ratio: 4, share: 0.1, besideSpikes: 4 };
const NEIGHBOURS_EACH_SIDE = 3;
/** So many numbers are searched. A larger array that stays in its file is not, since even its first 0.1% costs 4% of a solve. */
const SEARCHED = { inMemory: 2 ** 22, inFile: 2 ** 19, atOnce: 2 ** 16 };

type Direction = 'above' | 'below';

interface Spike {
  /** The scenario, the tone, and the place among the values of one tone. */
  index: [number, number, number];
  db: number;
}

function isSmooth(spectrum: number[]): boolean {
  const live = spectrum.filter((value) => value > 0 && value < Infinity);
  const rough = live.filter((value, k) => Math.abs(Math.log(value / live[k - 1])) > Math.log(ROUGH.ratio));
  return rough.length <= Math.max(live.length * ROUGH.share, Math.min(ROUGH.besideSpikes, (live.length - 1) / 2));
}

/** The tone that lies furthest above the median of its neighbours, if that is far. */
function spikeIn(spectrum: number[]): { tone: number; ratio: number } | undefined {
  if (!isSmooth(spectrum)) return undefined;
  const ratios = spectrum.map((value, k) => {
    const first = Math.max(0, k - NEIGHBOURS_EACH_SIDE);
    // The median is no lower than the lowest neighbour, which spares most tones the sorting.
    let lowest = Infinity;
    for (let i = first; i <= k + NEIGHBOURS_EACH_SIDE; i++) if (spectrum[i] > 0) lowest = Math.min(lowest, spectrum[i]);
    if (!(value > SPIKE_RATIO * lowest)) return 0;
    const near = spectrum.slice(first, k + NEIGHBOURS_EACH_SIDE + 1).filter((each, i) => each > 0 && first + i !== k);
    return near.length < 2 ? 0 : value / near.sort((a, b) => a - b)[near.length >> 1];
  });
  const ratio = ratios.reduce((most, each) => (each > most && each < Infinity ? each : most), 0);
  return ratio > SPIKE_RATIO ? { tone: ratios.indexOf(ratio), ratio } : undefined;
}

/** Whether a value leaps in `direction` from the next one, and from most of those around it. It spares most spectra the search. */
function hasLeap(values: FloatArray, first: number, end: number, stride: number, direction: Direction): boolean {
  const reach = NEIGHBOURS_EACH_SIDE * stride;
  for (let i = first + stride; i < end; i += stride) {
    const a = values[i - stride];
    const b = values[i];
    if (!((a > SPIKE_RATIO * b && b > 0) || (b > SPIKE_RATIO * a && a > 0))) continue;
    const at = b > a === (direction === 'above') ? i : i - stride;
    let votes = 0;
    for (let j = Math.max(first, at - reach); j <= at + reach && j < end; j += stride) {
      if (j === at || !(values[j] > 0 && values[j] < Infinity)) continue;
      votes += (direction === 'above' ? values[at] / values[j] : values[j] / values[at]) > SPIKE_RATIO ? 1 : -1;
    }
    if (votes >= 0) return true;
  }
  return false;
}

/** The places at which some value leaps from one tone to the next. It reads the values in order, which `hasLeap` does not. */
function placesWithSteps(values: FloatArray, first: number, end: number, width: number): number[] {
  const places = new Set<number>();
  for (let i = first + width; i < end; i++) {
    const a = values[i - width];
    const b = values[i];
    if (a > SPIKE_RATIO * b ? b > 0 : b > SPIKE_RATIO * a && a > 0) places.add((i - first) % width);
  }
  return [...places].sort((a, b) => a - b);
}

function searchedCount(array: ShapedArray): number {
  const size = sizeOf(array.shape);
  if ('data' in array) return Math.min(size, SEARCHED.inMemory);
  return size <= SEARCHED.inFile ? size : 0;
}

/** Gives `find` an array [B,K,width] a few scenarios at a time: all of it, or else as much as is searched. */
function search(
  array: ShapedArray,
  searchesAll: boolean,
  find: (values: FloatArray, first: number) => Spike | undefined,
): Spike | undefined {
  const size = sizeOf(array.shape.slice(1));
  const total = searchesAll ? sizeOf(array.shape) : searchedCount(array);
  const step = Math.ceil(SEARCHED.atOnce / size);
  const arena = reusingArena();
  for (let first = 0; first * size < total; first += step) {
    const count = Math.min(step * size, total - first * size);
    const part = sliceRows(array, first, Math.ceil(count / size));
    arena.reset();
    const values =
      'data' in part ? part.data.subarray(0, count) : valuesOf({ ...part, shape: [count], checksum: undefined }, arena);
    const spike = find(values, first);
    if (spike) return spike;
  }
  return undefined;
}

/** The first spike along the tones. */
export function findSpike(array: ShapedArray, direction: Direction, searchesAll: boolean): Spike | undefined {
  const [, tones, width] = array.shape;
  if (tones < 4) return undefined;
  return search(array, searchesAll, (values, first) => {
    for (let scenario = first, start = 0; start + 4 * width <= values.length; scenario++, start += tones * width) {
      const end = Math.min(values.length, start + tones * width);
      for (const place of placesWithSteps(values, start, end, width)) {
        if (!hasLeap(values, start + place, end, width, direction)) continue;
        const spectrum: number[] = [];
        for (let i = start + place; i < end; i += width)
          spectrum.push(direction === 'above' ? values[i] : 1 / values[i]);
        const spike = spikeIn(spectrum);
        if (spike) return { index: [scenario, spike.tone, place], db: toDb(spike.ratio) };
      }
    }
    return undefined;
  });
}

function firstAmplifying(values: FloatArray): number {
  for (let i = 0, { length } = values; i < length; i++) if (values[i] >= 1 && values[i] < Infinity) return i;
  return -1;
}

/** The first gain of 0 dB or more. */
export function findOutlier(array: ShapedArray, searchesAll: boolean): Spike | undefined {
  const [, tones, width] = array.shape;
  return search(array, searchesAll, (values, first) => {
    const i = firstAmplifying(values);
    const row = Math.floor(i / width);
    return i < 0
      ? undefined
      : { index: [first + Math.floor(row / tones), row % tones, i % width], db: toDb(values[i]) };
  });
}
