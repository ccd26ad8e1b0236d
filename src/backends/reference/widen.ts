import { DEAD_NOISE, LEAST_CROSS, LEAST_NOISE, MOST_CROSS } from '../../model/bounds.js';
import type { Gains } from './normalise.js';

/** Multiplies a tone's noise and crosstalk, as a wider gap does. They stay within their bounds, and a dead tone stays dead. */
export function widen({ cross, noise }: Gains, factor: number): void {
  cross.forEach((own, i) => (cross[i] = own * factor >= LEAST_CROSS ? Math.min(own * factor, MOST_CROSS) : 0));
  noise.forEach((own, n) => {
    if (own < DEAD_NOISE) noise[n] = Math.min(Math.max(own * factor, LEAST_NOISE), DEAD_NOISE);
  });
}
