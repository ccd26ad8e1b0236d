import type { Candidate } from './candidate.js';

/** Gives a candidate spectrum number `index` of `power`, which is [any,T,N]. */
export function start({ tones }: Candidate, power: Float32Array, index: number): void {
  tones.forEach((tone, t) => {
    const first = (index * tones.length + t) * tone.power.length;
    tone.power.set(power.subarray(first, first + tone.power.length));
    tone.sensitivity.fill(1);
  });
}
