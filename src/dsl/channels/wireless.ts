import { type Arena, heap } from '../../model/arena.js';
import { pow } from '../../model/pow.js';
import { type Random, seededRandom } from '../../model/random.js';
import type { MinRateMode, Problem, Tensor } from '../../model/types.js';
import { dbmToWatts, fromDb } from '../../model/units.js';
import { normal } from './distribution.js';
import { allocateGains, type Factors, type User, userFields } from './users.js';

export const FADINGS = ['rayleigh', 'none'] as const;

/** The area, the band and the propagation that wireless links share. */
export interface Radio {
  /** The side of the square in which the transmitters lie. */
  areaSideM: number;
  tones: number;
  /** Also the symbol rate. */
  toneSpacingHz: number;
  lossAt1mDb: number;
  lossExponent: number;
  /** Shorter paths lose as much as one of this length. */
  minDistanceM: number;
  /** The standard deviation of each path's loss. */
  shadowingDb: number;
  /** Drawn for each path on each tone. */
  fading: (typeof FADINGS)[number];
}

export interface Link extends User {
  budgetDbm: number;
  /** Default: the network's. */
  noiseDbmPerHz?: number;
  /** Default Infinity. */
  maskDbmPerHz?: number;
}

/** Wireless links, which the seed places and fades. */
export interface Network {
  radio: Radio;
  links: Link[];
  /** Default −165: thermal noise, and a noise figure of 9 dB. */
  noiseDbmPerHz?: number;
  /** Default 0. */
  gapDb?: number;
  /** Default Infinity. */
  maxBitsPerTone?: number;
  /** Default `floor`. */
  minRateMode?: MinRateMode;
  /** Default 1. */
  seed?: number;
}

/** The gain of each path before fading, [N,N]. Each receiver lies in a random direction from its transmitter. */
function pairGains({ radio, links }: Network, random: Random): number[] {
  const transmitters = links.map(() => [radio.areaSideM * random(), radio.areaSideM * random()]);
  return links.flatMap(({ lengthM }, n) => {
    const angle = 2 * Math.PI * random();
    const x = transmitters[n][0] + lengthM * Math.cos(angle);
    const y = transmitters[n][1] + lengthM * Math.sin(angle);
    return transmitters.map((from) => {
      const distanceM = Math.max(radio.minDistanceM, Math.hypot(x - from[0], y - from[1]));
      return fromDb(radio.shadowingDb * normal(random) - radio.lossAt1mDb) / pow(distanceM, radio.lossExponent);
    });
  });
}

/** Links that do not fade have one path, which is the same on all tones. Fading gives each pair a path of its own. */
function networkGain(network: Network, arena: Arena): Factors | { gain: Tensor } {
  const { radio, links, seed = 1 } = network;
  const [tones, users] = [radio.tones, links.length];
  const random = seededRandom(seed);
  const pairs = pairGains(network, random);
  if (radio.fading === 'none') {
    return {
      pathGain: { shape: [tones, 1], data: allocateGains(tones, users, 1, arena).fill(1) },
      pathIndex: { shape: [users, users], data: new Float32Array(pairs.length) },
      coupling: { shape: [users, users], data: new Float32Array(pairs) },
    };
  }
  const gain = allocateGains(tones, users, pairs.length, arena);
  for (let i = 0; i < gain.length;) {
    // The power of a Rayleigh amplitude is exponentially distributed.
    for (const pair of pairs) gain[i++] = pair * Math.abs(Math.log(1 - random()));
  }
  return { gain: { shape: [tones, users, users], data: gain } };
}

export function wirelessProblem(network: Network, arena = heap): Problem {
  const { radio, links, noiseDbmPerHz = -165, gapDb = 0, maxBitsPerTone = Infinity } = network;
  const watts = (dbmPerHz: number): number => dbmToWatts(dbmPerHz) * radio.toneSpacingHz;
  return {
    noise: links.map((link) => watts(link.noiseDbmPerHz ?? noiseDbmPerHz)),
    mask: links.map((link) => watts(link.maskDbmPerHz ?? Infinity)),
    budget: links.map((link) => dbmToWatts(link.budgetDbm)),
    gapDb,
    ...networkGain(network, arena),
    ...userFields(links, radio.toneSpacingHz),
    ...(maxBitsPerTone < Infinity && { maxBitsPerTone }),
    ...(network.minRateMode && { minRateMode: network.minRateMode }),
    toneSpacingHz: radio.toneSpacingHz,
  };
}
