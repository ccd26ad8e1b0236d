import type { Normalised } from '../../problem/normalise.js';
import { type Points, pointsOf, type Summit } from './points.js';

/** A power within this share of a limit is held there, and says nothing about the budget. */
const AT_LIMIT = 0.999;

/**
 * What a unit of each user's budget is worth in one lane, [N]: its Lagrange multiplier. It is the marginal gain on the
 * tones where the user's power is free to move, and 0 for a user with budget to spare.
 */
export function budgetPrices(problem: Normalised, summit: Summit, lane: number): Float64Array {
  const { users, mask, maxSinr, allowance } = problem;
  const { scenario, weight, exact, power, interference, price } = summit;
  const { tones } = summit.level;
  const prices = new Float64Array(users);
  for (let n = 0; n < users; n++) {
    let spent = 0;
    let free = 0;
    let gain = 0;
    for (let t = 0, i = lane * tones.length * users + n; t < tones.length; t++, i += users) {
      const limit = Math.min(mask[(scenario[lane] * problem.tones + tones[t]) * users + n], maxSinr * interference[i]);
      spent += power[i];
      if (power[i] >= AT_LIMIT * limit) continue;
      free += power[i];
      gain += power[i] * (weight[lane * users + n] / (interference[i] + power[i]) - price[i]);
    }
    if (free === 0 || spent < 0.98 * allowance[scenario[lane] * users + n] * tones.length) continue;
    prices[n] = exact[lane * users + n] ? gain / free : Math.max(0, gain / free);
  }
  return prices;
}

/** The worth of one tone of one lane, net of the budget that it uses. */
function netValue({ value, power }: Summit, row: number, prices: Float64Array): number {
  let net = value[row];
  for (let n = 0, i = row * prices.length; n < prices.length; n++, i++) net -= prices[n] * power[i];
  return net;
}

/**
 * Tones are tied to each other only by the budgets. So with a price on those, each tone of `best` can take the powers
 * of whichever of its scenario's lanes in `brood` does best on it.
 */
export function crossover(problem: Normalised, best: Summit, brood: Summit): Points {
  const { users } = problem;
  const tones = best.level.tones.length;
  const count = brood.scenario.length / best.scenario.length;
  const power = best.power.slice();
  for (let lane = 0; lane < best.scenario.length; lane++) {
    const prices = budgetPrices(problem, best, lane);
    for (let t = 0; t < tones; t++) {
      let most = netValue(best, lane * tones + t, prices);
      let chosen = -1;
      for (let row = lane * count * tones + t; row < (lane + 1) * count * tones; row += tones) {
        const net = netValue(brood, row, prices);
        if (net <= most) continue;
        most = net;
        chosen = row;
      }
      for (let n = 0; chosen >= 0 && n < users; n++)
        power[(lane * tones + t) * users + n] = brood.power[chosen * users + n];
    }
  }
  return pointsOf(best, power);
}
