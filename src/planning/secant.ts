import { clamp } from '../backends/reference/step.js';

/** The largest step in the logarithm of a weight. */
export const MOST_STEP = 1.5;

/** The most that a gain falls and rises in one step. */
const LEAST_CHANGE = 0.4;
const MOST_CHANGE = 1.8;
/** An error that grows by more than this factor was pushed by something else, and says nothing about the gain. */
const DISTURBED = 1.5;
/** The longest step allowed shrinks when it overshoots, and grows when it does not. */
const SHRINKING = 0.6;
const GROWTH = 1.3;
/** A gain may always be this high, however large the error. */
const SAFE_GAIN = 3;

/** Steps against one error, with a gain that follows the secant through the last two. */
export class Secant {
  private reach = MOST_STEP;
  private last = 0;

  constructor(public gain: number) {}

  step(error: number): number {
    if (error !== 0 && this.last !== 0) {
      const left = error / this.last;
      if (left < DISTURBED) this.gain *= left < 1 ? clamp(1 / (1 - left), LEAST_CHANGE, MOST_CHANGE) : MOST_CHANGE;
      this.reach = Math.min(MOST_STEP, this.reach * (left < 0 ? SHRINKING : GROWTH));
    }
    this.last = error;
    this.gain = Math.min(this.gain, Math.max(SAFE_GAIN, this.reach / Math.abs(error)));
    return clamp(this.gain * error, -this.reach, this.reach);
  }
}
