import { countStarved } from '../../model/goal-value.js';
import type { RunInfo } from '../../model/settings.js';
import type { Solution, Status } from '../../model/types.js';

/** How one algorithm did. Each figure is a mean over the valid scenarios, and 0 if there is none. */
export interface Entry {
  run: RunInfo;
  /** The number of scenarios that ended with each status. */
  statuses: Map<Status, number>;
  objective: number;
  goalValue: number;
  /** Users with less than 1% of the mean rate. */
  starved: number;
  rounds: number;
  /** The bits per symbol of the user that gets the fewest. */
  lowestBits: number;
  /** Bits per symbol, [N]. */
  bits: number[];
  /** Bits per symbol, [N]. */
  shortfall: number[];
  /** Watts over all tones, [N]. */
  spent: number[];
}

/** Adds up a streamed result, in memory that does not grow with the batch. */
export class Totals {
  private readonly statuses = new Map<Status, number>();
  private solved = 0;
  private objective = 0;
  private goalValue = 0;
  private starved = 0;
  private rounds = 0;
  private lowestBits = 0;
  private readonly bits: Float64Array;
  private readonly shortfall: Float64Array;
  private readonly spent: Float64Array;

  constructor(users: number) {
    [this.bits, this.shortfall, this.spent] = Array.from({ length: 3 }, () => new Float64Array(users));
  }

  add({ tones, users, status, objective, goalValue, rounds, bits, shortfall, power }: Solution): void {
    status.forEach((ending, b) => {
      this.statuses.set(ending, (this.statuses.get(ending) ?? 0) + 1);
      if (ending === 'invalid') return;
      this.solved++;
      this.objective += objective[b];
      this.goalValue += goalValue[b];
      this.starved += countStarved(bits.subarray(b * users, (b + 1) * users));
      this.rounds += rounds[b];
      this.lowestBits += Math.min(...bits.subarray(b * users, (b + 1) * users));
      for (let n = 0; n < users; n++) {
        this.bits[n] += bits[b * users + n];
        this.shortfall[n] += shortfall[b * users + n];
        for (let k = 0; k < tones; k++) this.spent[n] += power[(b * tones + k) * users + n];
      }
    });
  }

  entry(run: RunInfo): Entry {
    const mean = (total: number): number => total / (this.solved || 1);
    return {
      run,
      statuses: this.statuses,
      objective: mean(this.objective),
      goalValue: mean(this.goalValue),
      starved: mean(this.starved),
      rounds: mean(this.rounds),
      lowestBits: mean(this.lowestBits),
      bits: Array.from(this.bits, mean),
      shortfall: Array.from(this.shortfall, mean),
      spent: Array.from(this.spent, mean),
    };
  }
}
