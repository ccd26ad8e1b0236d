// What every host's loading of whole bits is told: who needs bits most, and what each user may spend on them.
import { freeGroupBudgets, groupOf, sumOverGroups } from '../model/groups.js';
import { sumOverTones } from '../model/score.js';
import type { Batch } from '../model/types.js';

/** What a goal says of who needs bits most. Arrays are per user. */
export interface Claims {
  /** Bits per symbol, or 0. */
  target: ArrayLike<number>;
  /** The targets that their users could not meet even alone. */
  isHopeless: boolean[];
  /** Whether the lowest rate is maximised. */
  isFair: boolean;
  weight: ArrayLike<number>;
  /** Whether no bit beyond a target is worth its power. */
  savesPower?: boolean;
}

/** Each user's budget, [N]. In a group, that is what it spends under `power`, and an equal share of what is left. */
export function allowancesOf(scenario: Batch, power: Float64Array): Float64Array {
  const { budget, fixed, groupBudget } = scenario;
  if (!groupBudget) return budget;
  const spent = sumOverTones(scenario, power);
  const [free, used] = [freeGroupBudgets(scenario), sumOverGroups(scenario, spent)];
  const members = sumOverGroups(
    scenario,
    spent.map(() => 1),
  );
  return budget.map((own, n) => {
    const group = groupOf(scenario, n);
    if (group < 0 || fixed[n]) return own;
    return Math.min(own, spent[n] + Math.max(0, free[group] - used[group]) / members[group]);
  });
}

/** Roughly how long the C kernels take to load one scenario in which every user has bits on every tone. */
export function loadingMs({ tones, users }: Batch): number {
  return 2e-7 * tones * users * (users * users + 1000);
}
