// Which tones are paired in each round. A level's tones are cut into blocks of consecutive tones, so that a CPU can keep
// a block in one vector. Matching number m = mirror · span + twist pairs tone i of block a with tone i XOR twist of
// block (mirror − a) modulo the number of blocks. Over all matchings every tone meets every other once.
import { permutation, seededRandom } from '../model/random.js';

/** Stands in a pair for a place beyond the level's last tone. */
export const NO_TONE = 0xffffffff;

/** The float32 in the widest vector. Every backend uses it, so that all pair the tones alike. */
export const MOST_SPAN = 16;

/** The most empty places for each tone. A tone that meets one steps alone. */
const MOST_PADDING = 1 / 4;

export interface Layout {
  /** The places in a block: a power of two. */
  span: number;
  blocks: number;
}

export interface Schedule extends Layout {
  /** In random order. */
  matchings: Uint32Array;
}

/** The widest blocks of which there are two or more, and that leave few places empty. */
export function layoutOf(tones: number): Layout {
  let span = MOST_SPAN;
  while (span > 1 && (2 * span > tones || Math.ceil(tones / span) * span > (1 + MOST_PADDING) * tones)) span /= 2;
  return { span, blocks: Math.ceil(tones / span) };
}

/** It depends on its arguments alone, which is why a scenario's result does not depend on the rest of its batch. */
export function scheduleOf(tones: number, seed: number): Schedule {
  const { span, blocks } = layoutOf(tones);
  // Without a twist, the tones of a block that is its own mirror image step alone. Of two blocks, both would.
  const isUseful = (matching: number): boolean => matching > 0 || blocks !== 2;
  return { span, blocks, matchings: permutation(blocks * span, seededRandom(seed, tones)).filter(isUseful) };
}

/** The pairs of round `index` on a level of `tones` tones, two places to a pair. Only the second may be NO_TONE. */
export function pairsOf({ span, blocks, matchings }: Schedule, tones: number, index: number): Uint32Array {
  const matching = matchings[index % matchings.length];
  const [mirror, twist] = [Math.floor(matching / span), matching % span];
  const pairs: number[] = [];
  for (let t = 0; t < tones; t++) {
    const partner = ((mirror + blocks - Math.floor(t / span)) % blocks) * span + ((t % span) ^ twist);
    if (partner >= t) pairs.push(t, partner > t && partner < tones ? partner : NO_TONE);
  }
  return Uint32Array.from(pairs);
}
