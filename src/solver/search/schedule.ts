import { NO_TONE } from '../../backends/backend.js';
import { permutation, seededRandom } from '../../problem/random.js';

/** Every chunk of a batch asks for the same matchings, so they are kept, up to this many tones in all. */
const MOST_KEPT_TONES = 2 ** 22;
const kept = new Map<number, Uint32Array[]>();
let keptSeed = -1;
let keptTones = 0;

function drawMatching(seed: number, tones: number, round: number): Uint32Array {
  const cycle = permutation(tones, seededRandom(seed, tones, round >> 1));
  const pairs = new Uint32Array(tones + (tones % 2)).fill(NO_TONE);
  for (let i = 0; i < tones; i++) pairs[i] = cycle[(i + (round % 2)) % tones];
  return pairs;
}

/**
 * The pairs of a round: the even edges of a random cycle through the tones, then its odd edges, then a new cycle.
 * They depend on the arguments alone, which is why a scenario's result does not depend on the rest of its batch.
 */
export function matching(seed: number, tones: number, round: number): Uint32Array {
  if (keptTones > MOST_KEPT_TONES || seed !== keptSeed) {
    kept.clear();
    keptSeed = seed;
    keptTones = 0;
  }
  const rounds = kept.get(tones) ?? [];
  if (!rounds[round]) {
    rounds[round] = drawMatching(seed, tones, round);
    kept.set(tones, rounds);
    keptTones += tones + 64;
  }
  return rounds[round];
}
