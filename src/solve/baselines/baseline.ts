import type { Settings } from '../../model/settings.js';
import type { Model } from './model.js';

/** What an algorithm works on. */
export interface Search {
  model: Model;
  settings: Settings;
  /** The current point, [K,N], which the algorithm changes in place. */
  power: Float64Array;
  /** Puts forward one more point, to be projected onto the constraints, as the answer. */
  offer(candidate: Float64Array): void;
}

/**
 * Runs one iteration, yielding wherever it may be stopped; the current point is feasible at each yield.
 * An algorithm with its own measure of how far it is from converging returns that, relatively.
 */
export type Iterate = (iteration: number) => Generator<void, number | void>;

/** An iterative algorithm and its defaults. */
export interface Baseline {
  begin(search: Search): Iterate;
  maxRounds: number;
  tolerance: number;
  /** It has converged when this many iterations together gain less than the tolerance. */
  patience?: number;
  /** It ranks points by the minimum rates that they miss before their objective. */
  aimsAtTargets?: boolean;
}
