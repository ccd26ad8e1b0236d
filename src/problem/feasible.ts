import { sumOverTones } from './score.js';
import type { Batch, BudgetMode } from './types.js';
import { BUDGET_TOLERANCE } from './validate.js';

/** Makes one user's spectrum feasible in place. Its tones are `users` apart, from `start`. */
function projectUser(batch: Batch, power: Float64Array, start: number, budget: number, isExact: boolean): void {
  const { tones, users, mask } = batch;
  const end = start + tones * users;
  let spent = 0;
  let room = 0;
  for (let i = start; i < end; i += users) {
    const limit = Math.min(mask[i], budget);
    power[i] = power[i] > 0 ? Math.min(power[i], limit) : 0;
    spent += power[i];
    room += limit - power[i];
  }
  if (spent > budget) {
    for (let i = start; i < end; i += users) power[i] *= budget / spent;
  } else if (isExact && spent < budget) {
    // What is missing goes to the tones in use, in proportion, so that rounding never switches a tone on.
    let usable = 0;
    for (let i = start; i < end; i += users) usable += Math.min(mask[i] - power[i], power[i]);
    const fitsInUse = usable >= budget - spent;
    const share = Math.min(1, (budget - spent) / (fitsInUse ? usable : room));
    for (let i = start; i < end; i += users) {
      const free = fitsInUse ? Math.min(mask[i] - power[i], power[i]) : Math.min(mask[i], budget) - power[i];
      power[i] = Math.min(mask[i], power[i] + share * free);
    }
  }
}

/** Moves powers [B,K,N] onto the masks and budgets, in place. A feasible point moves by rounding at most. */
export function project(batch: Batch, power: Float64Array, budgetMode: BudgetMode): Float64Array {
  const { scenarios, tones, users, mask, budget, fixed } = batch;
  for (let b = 0; b < scenarios; b++) {
    for (let n = 0; n < users; n++) {
      const start = b * tones * users + n;
      if (fixed[b * users + n]) for (let k = 0; k < tones; k++) power[start + k * users] = mask[start + k * users];
      else projectUser(batch, power, start, budget[b * users + n], budgetMode === 'exact');
    }
  }
  return power;
}

/** The flat spectrum, [B,K,N]: an equal share of the budget on each tone, cut to the mask. */
export function flatPower(batch: Batch, budgetMode: BudgetMode): Float64Array {
  const { scenarios, tones, users, budget } = batch;
  const power = new Float64Array(scenarios * tones * users);
  for (let b = 0, i = 0; b < scenarios; b++) {
    for (let k = 0; k < tones; k++) for (let n = 0; n < users; n++) power[i++] = budget[b * users + n] / tones;
  }
  return project(batch, power, budgetMode);
}

/** The first constraint that powers [B,K,N] break, in words, if they break one. */
export function findViolation(batch: Batch, power: Float64Array, budgetMode: BudgetMode): string | undefined {
  const { first, tones, users, mask, budget, fixed } = batch;
  const at = power.findIndex((value, i) => !(value >= 0 && value <= mask[i] && value < Infinity));
  if (at >= 0) {
    const row = Math.floor(at / users);
    const place = `${first + Math.floor(row / tones)},${row % tones},${at % users}`;
    return `power[${place}] is ${power[at]} W, outside the range from 0 to its mask of ${mask[at]} W.`;
  }
  const spent = sumOverTones(batch, power);
  const user = spent.findIndex((sum, i) => {
    const excess = budgetMode === 'exact' || fixed[i] ? Math.abs(sum - budget[i]) : sum - budget[i];
    return excess > BUDGET_TOLERANCE * budget[i];
  });
  if (user < 0) return undefined;
  return `User ${user % users} of scenario ${first + Math.floor(user / users)} spends ${spent[user]} W of a budget of ${budget[user]} W.`;
}
