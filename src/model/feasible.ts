import { heap } from './arena.js';
import { expand } from './arrays.js';
import { evenSplit, limitScales, loadsOf } from './limits.js';
import { sumOverTones } from './score.js';
import type { Batch, BudgetMode } from './types.js';
import { BUDGET_TOLERANCE } from './validate.js';

/**
 * Adds `missing` to the spectrum that begins at `start`, or as much as fits under its mask and its `budget`. It goes to the
 * tones in use if it can, so that rounding switches none on.
 */
function topUp(
  { tones, users, mask }: Batch,
  power: Float64Array,
  start: number,
  budget: number,
  missing: number,
): void {
  const end = start + tones * users;
  let room = 0;
  let usable = 0;
  for (let i = start; i < end; i += users) {
    const free = Math.min(mask[i], budget) - power[i];
    room += free;
    usable += Math.min(free, power[i]);
  }
  if (!(room > 0)) return;
  const fitsInUse = usable >= missing;
  const share = Math.min(1, missing / (fitsInUse ? usable : room));
  for (let i = start; i < end; i += users) {
    const limit = Math.min(mask[i], budget);
    power[i] = Math.min(limit, power[i] + share * Math.min(limit - power[i], fitsInUse ? power[i] : Infinity));
  }
}

/** Cuts scenario b's powers to the range from 0 to the lesser of mask and budget, and sums what each user then spends. */
function cutToLimits({ tones, users, mask, budget }: Batch, power: Float64Array, b: number, spent: Float64Array): void {
  spent.fill(0);
  for (let k = 0, i = b * tones * users; k < tones; k++) {
    for (let n = 0; n < users; n++, i++) {
      let watts = power[i] > 0 ? power[i] : 0;
      if (watts > mask[i]) watts = mask[i];
      if (watts > budget[b * users + n]) watts = budget[b * users + n];
      power[i] = watts;
      spent[n] += watts;
    }
  }
}

/** Scales down, in place, the powers [B,K,N] of the users in each row that exceeds its limit. */
export function projectOnLimits(batch: Batch, power: Float64Array): Float64Array {
  if (!batch.limit) return power;
  const { scenarios, tones, users } = batch;
  const scales = limitScales(batch, sumOverTones(batch, power));
  for (let user = 0; user < scenarios * users; user++) {
    if (scales[user] === 1) continue;
    const start = Math.floor(user / users) * tones * users + (user % users);
    for (let i = start; i < start + tones * users; i += users) power[i] *= scales[user];
  }
  return power;
}

/** Moves powers [B,K,N] onto the masks and budgets, in place. A feasible point moves by rounding at most. */
export function project(batch: Batch, power: Float64Array, budgetMode: BudgetMode): Float64Array {
  const { scenarios, tones, users, mask, fixed } = batch;
  const spent = new Float64Array(users);
  for (let b = 0; b < scenarios; b++) {
    cutToLimits(batch, power, b, spent);
    for (let n = 0; n < users; n++) {
      const start = b * tones * users + n;
      const end = start + tones * users;
      const budget = batch.budget[b * users + n];
      if (fixed[b * users + n]) {
        for (let i = start; i < end; i += users) power[i] = mask[i];
      } else if (spent[n] > budget) {
        for (let i = start, scale = budget / spent[n]; i < end; i += users) power[i] *= scale;
      } else if (budgetMode === 'exact' && spent[n] < budget) {
        topUp(batch, power, start, budget, budget - spent[n]);
      }
    }
  }
  return projectOnLimits(batch, power);
}

/** The flat spectrum, [B,K,N]: an equal share of the budget on each tone, cut to the mask. Limits are split evenly. */
export function flatPower(batch: Batch, budgetMode: BudgetMode): Float64Array {
  const { scenarios, tones, users, budget } = evenSplit(batch);
  const shares = { shape: [scenarios, 1, users], data: budget.map((watts) => watts / tones) };
  return project(batch, expand(shares, [scenarios, tones, users], heap), budgetMode);
}

function findLimitViolation(batch: Batch, spent: Float64Array): string | undefined {
  const { first, scenarios, limitGain, limit, groups = 0 } = batch;
  if (!limitGain || !limit) return undefined;
  const loads = loadsOf(batch, limitGain, spent);
  const at = loads.findIndex((load, row) => load > limit[row] * (1 + BUDGET_TOLERANCE));
  if (at < 0) return undefined;
  const rows = limit.length / scenarios;
  const [row, scenario] = [at % rows, `scenario ${first + Math.floor(at / rows)}`];
  return row < groups
    ? `Group ${row + 1} of ${scenario} spends ${loads[at]} W of a budget of ${limit[at]} W.`
    : `Limit ${row - groups} of ${scenario} is ${limit[at]} W, and the users put ${loads[at]} W on it.`;
}

/** The first constraint that powers [B,K,N] break, in words, if they break one. */
export function findViolation(batch: Batch, power: Float64Array, budgetMode: BudgetMode): string | undefined {
  const { first, tones, users, mask, budget, fixed } = batch;
  // A mask worked out from dB may differ in its last digit from one JavaScript engine to another.
  let at = 0;
  while (at < power.length && power[at] >= 0 && power[at] <= mask[at] * (1 + BUDGET_TOLERANCE) && power[at] < Infinity)
    at++;
  if (at < power.length) {
    const row = Math.floor(at / users);
    const place = `${first + Math.floor(row / tones)},${row % tones},${at % users}`;
    return `power[${place}] is ${power[at]} W, outside the range from 0 to its mask of ${mask[at]} W.`;
  }
  const spent = sumOverTones(batch, power);
  const user = spent.findIndex((sum, i) => {
    const excess = budgetMode === 'exact' || fixed[i] ? Math.abs(sum - budget[i]) : sum - budget[i];
    return excess > BUDGET_TOLERANCE * budget[i];
  });
  if (user < 0) return findLimitViolation(batch, spent);
  return `User ${user % users} of scenario ${first + Math.floor(user / users)} spends ${spent[user]} W of a budget of ${budget[user]} W.`;
}
