// Power spreads slowly through random pairs when only a few tones are of use to a user. This move takes all of a
// user's tones at once: it water-fills them against the interference and the prices of the moment.
import type { Normalised } from '../../problem/normalise.js';
import { budgetPrices } from './crossover.js';
import { type Points, pointsOf, type Summit } from './points.js';

const MOST_ITERATIONS = 40;
const BUDGET_TOLERANCE = 1e-6;

/** One user's tones, [T]. */
interface Basin {
  interference: Float64Array;
  price: Float64Array;
  limit: Float64Array;
  power: Float64Array;
}

/** Sets the powers to clip(w/(λ + price) − I), with λ found by Newton's method from `guess`, within a bracket. */
function waterFill(basin: Basin, weight: number, budget: number, lowest: number, guess: number): void {
  const { interference, price, limit, power } = basin;
  let [low, high, multiplier] = [lowest, weight, Math.min(guess, weight)];
  for (let i = 0; i < MOST_ITERATIONS; i++) {
    let excess = -budget;
    let slope = 0;
    for (let t = 0; t < power.length; t++) {
      const cost = multiplier + price[t];
      const level = cost > 0 ? weight / cost : weight > 0 || cost < 0 ? Infinity : 0;
      const wanted = level - interference[t];
      power[t] = wanted <= 0 ? 0 : wanted < limit[t] ? wanted : limit[t];
      excess += power[t];
      if (wanted > 0 && wanted < limit[t]) slope += level * level;
    }
    if (Math.abs(excess) <= BUDGET_TOLERANCE * budget || (excess < 0 && multiplier <= lowest)) return;
    if (excess > 0) low = multiplier;
    else high = multiplier;
    const newton = multiplier + (excess * weight) / slope;
    multiplier = newton > low && newton < high ? newton : i === 0 && excess < 0 ? lowest : (low + high) / 2;
  }
}

/** Every user water-fills at once, so the result may be lower than the summit. Climb from it, then compare. */
export function rebalance(problem: Normalised, summit: Summit): Points {
  const { users, mask, maxSinr, allowance } = problem;
  const { scenario, weight, exact, interference, price } = summit;
  const { tones } = summit.level;
  const column = (): Float64Array => new Float64Array(tones.length);
  const basin = { interference: column(), price: column(), limit: column(), power: column() };
  const power = new Float32Array(summit.power.length);
  for (let lane = 0; lane < scenario.length; lane++) {
    const guesses = budgetPrices(problem, summit, lane);
    for (let n = 0; n < users; n++) {
      const start = lane * tones.length * users + n;
      const isExact = exact[lane * users + n] > 0;
      let lowest = 0;
      for (let t = 0, i = start; t < tones.length; t++, i += users) {
        const open = mask[(scenario[lane] * problem.tones + tones[t]) * users + n];
        basin.interference[t] = interference[i];
        basin.price[t] = price[i];
        basin.limit[t] = isExact ? open : Math.min(open, maxSinr * interference[i]);
        if (isExact) lowest = Math.min(lowest, -price[i]);
      }
      const budget = allowance[scenario[lane] * users + n] * tones.length;
      waterFill(basin, weight[lane * users + n], budget, lowest, guesses[n]);
      for (let t = 0; t < tones.length; t++) power[start + t * users] = basin.power[t];
    }
  }
  return pointsOf(summit, power);
}
