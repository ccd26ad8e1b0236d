// What the two ways of proving a bound, on one tone and on many, need from their caller.
import type { Stop } from '../../model/stop.js';
import type { ToneOutcome, ToneSearch, Tree } from './tree.js';

/** Values are those of an `Aim`, in nats. */
export interface Proof {
  /** The best powers so far, [K,N], and their value. */
  power(): Float64Array;
  value(): number;
  /** The bound that would end the work. */
  wanted(): number;
  /** How near is near enough, as a share of the value. */
  gap: number;
  /** Whether a bound above the wanted one is of any use. */
  needsAnyBound: boolean;
  /** Offers powers that may be better once they are made feasible. */
  offer(power: Float64Array): Promise<void>;
  /** Hears each bound that is proved. */
  report(bound: number): void;
  /** Nodes that may yet be spent. */
  nodesLeft: number;
  stop: Stop;
  /** For local search on this thread. Branch and bound may be spread over many. */
  tree: Tree;
  searchTones: SearchTones;
}

/**
 * Runs searches 0 to `count` − 1, and hands their outcomes to `take` in that order until it returns false. So the
 * result is the same on any number of threads. `onSlice` may hear of a search that is under way.
 */
export type SearchTones = (
  count: number,
  searchOf: (index: number) => ToneSearch,
  take: (index: number, outcome: ToneOutcome) => boolean,
  onSlice?: (soFar: ToneOutcome) => void,
) => Promise<void>;
