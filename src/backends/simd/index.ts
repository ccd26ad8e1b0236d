import type { Shape } from '../../problem/types.js';

const CHUNK_FLOATS = 300_000;

export function simdChunkScenarios({ tones, users }: Shape, candidateTones: number): number {
  return Math.max(1, Math.floor(CHUNK_FLOATS / (users * (tones * users + candidateTones))));
}
