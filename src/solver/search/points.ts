import type { Lanes, Reading } from '../../backends/backend.js';
import type { Spectra } from '../../backends/host.js';
import { copyToAllTones } from '../../backends/reference/spectra.js';
import type { Level } from './levels.js';

/** Spectra on one level, a lane each. The lanes of a scenario are adjacent, and all scenarios have equally many. */
export interface Points extends Pick<Lanes, 'scenario' | 'weight' | 'exact' | 'power'> {
  level: Level;
}

/** Points as a climb left them, which are feasible. */
export interface Summit extends Points, Reading {
  /** Weighted nats, [L]. Zeros if the climb read powers alone. */
  objective: Float64Array;
}

type PerLane = Float64Array | Float32Array | Uint32Array | Uint8Array;

function perLaneArrays(points: Points): [string, PerLane][] {
  return Object.entries(points).filter(([, value]) => ArrayBuffer.isView(value));
}

export function usersOf({ weight, scenario }: Points): number {
  return weight.length / scenario.length;
}

/** Drops what a climb added, and with `power`, puts other spectra in place. */
export function pointsOf({ level, scenario, weight, exact, power: own }: Points, power = own): Points {
  return { level, scenario, weight, exact, power };
}

/** A copy of the listed lanes, which must ascend and may repeat. */
export function take<T extends Points>(points: T, lanes: readonly number[]): T {
  const copies = perLaneArrays(points).map(([name, array]) => {
    const size = array.length / points.scenario.length;
    const copy = new (array.constructor as new (length: number) => PerLane)(lanes.length * size);
    if (size === 1) lanes.forEach((lane, i) => (copy[i] = array[lane]));
    else if (size > 0) lanes.forEach((lane, i) => copy.set(array.subarray(lane * size, (lane + 1) * size), i * size));
    return [name, copy];
  });
  return { ...points, ...Object.fromEntries(copies) };
}

export function everyLane({ scenario }: Points): number[] {
  return Array.from(scenario, (_, lane) => lane);
}

/** `count` copies of each lane. */
export function repeat(points: Points, count: number): Points {
  const lanes = Array.from({ length: points.scenario.length * count }, (_, i) => Math.floor(i / count));
  return take(pointsOf(points), lanes);
}

/** The highest of each `count` adjacent lanes. */
export function highest(summit: Summit, count: number): Summit {
  if (count === 1) return summit;
  const { objective } = summit;
  const lanes = Array.from({ length: objective.length / count }, (_, i) => {
    let best = i * count;
    for (let lane = best + 1; lane < (i + 1) * count; lane++) if (objective[lane] > objective[best]) best = lane;
    return best;
  });
  return take(summit, lanes);
}

/**
 * Lane i of `rival` takes the place of lane `lanes[i]` of `best` if it is higher, or lower by less than the share
 * `favour`. Both were read in the same detail.
 */
export function keepHigher(best: Summit, rival: Summit, lanes = everyLane(best), favour = 0): void {
  const winners = everyLane(rival).filter((i) => rival.objective[i] > (1 - favour) * best.objective[lanes[i]]);
  const sources = new Map(perLaneArrays(rival));
  for (const [name, array] of perLaneArrays(best)) {
    const size = array.length / best.scenario.length;
    for (const i of winners) array.set(sources.get(name)!.subarray(i * size, (i + 1) * size), lanes[i] * size);
  }
}

export function spectraOf({ level, scenario, power }: Points): Spectra {
  return { tones: level.tones, scenario, power };
}

/** Gives each tone of `level`, which has them all, the powers of the tone that stood for it. */
export function refine(points: Points, level: Level, copy = copyToAllTones): Points {
  const { tones, nearest } = points.level;
  return tones.length === nearest.length
    ? pointsOf(points)
    : { ...pointsOf(points, copy(spectraOf(points), nearest)), level };
}
