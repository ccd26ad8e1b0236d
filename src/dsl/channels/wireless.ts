import { pow } from '../../model/pow.js';
import { type Random, seededRandom } from '../../model/random.js';
import type { MinRateMode, Problem, Tensor } from '../../model/types.js';
import { dbmToWatts, fromDb } from '../../model/units.js';
import { normal } from './distribution.js';
import { type Allocate, allocateGain, type User, userFields } from './users.js';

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
  /** Default `hold`. */
  minRateMode?: MinRateMode;
  /** Default 1. */
  seed?: number;
}

/** The gain of each path before fading, [N,N]. Each receiver lies in a random direction from its transmitter. */
function pathGains({ radio, links }: Network, random: Random): number[] {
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

function networkGain(network: Network, allocate?: Allocate): Tensor {
  const { radio, links, seed = 1 } = network;
  const gain = allocateGain(radio.tones, links.length, allocate);
  const random = seededRandom(seed);
  const paths = pathGains(network, random);
  const fades = radio.fading === 'rayleigh';
  for (let i = 0; i < gain.length;) {
    // The power of a Rayleigh amplitude is exponentially distributed.
    for (const path of paths) gain[i++] = fades ? path * Math.abs(Math.log(1 - random())) : path;
  }
  return { shape: [radio.tones, links.length, links.length], data: gain };
}

export function wirelessProblem(network: Network, allocate?: Allocate): Problem {
  const { radio, links, noiseDbmPerHz = -165, gapDb = 0, maxBitsPerTone = Infinity } = network;
  const watts = (dbmPerHz: number): number => dbmToWatts(dbmPerHz) * radio.toneSpacingHz;
  return {
    gain: networkGain(network, allocate),
    noise: links.map((link) => watts(link.noiseDbmPerHz ?? noiseDbmPerHz)),
    mask: links.map((link) => watts(link.maskDbmPerHz ?? Infinity)),
    budget: links.map((link) => dbmToWatts(link.budgetDbm)),
    gapDb,
    ...userFields(links, radio.toneSpacingHz),
    ...(maxBitsPerTone < Infinity && { maxBitsPerTone }),
    ...(network.minRateMode && { minRateMode: network.minRateMode }),
    toneSpacingHz: radio.toneSpacingHz,
  };
}
