// Each user's best spectrum against the interference and the prices of the moment: the iterations of IWF, DSB, SCALE and
// WMMSE. All four spend a budget by the same search for its multiplier.
import { interferenceOn } from '../../model/gains.js';
import type { Response } from '../backend.js';
import { AT_LIMIT, type Candidate, priceOf, type ScenarioTerms, type Tone } from './candidate.js';
import { TINY, updateSensitivity } from './step.js';

/** A multiplicative update cannot leave zero, so a tone counts as having at least this ratio of signal to interference. */
export const LEAST_SINR = 1e-9;
export const MOST_ITERATIONS = 32;
/** Newton's method only creeps toward a jump, so the later iterations bisect. */
export const NEWTON_ITERATIONS = 10;
/** The share of the budget by which the powers may miss it. float32 can still resolve it. */
export const BUDGET_TOLERANCE = 1e-5;

/** At the multiplier λ, a user puts (stake / (λ + price))ᵉ − floor on a tone, from 0 to `limit`. */
interface Demand {
  stake: number;
  price: number;
  floor: number;
}

type DemandOf = (weight: number, price: number, power: number, interference: number) => Demand;

const scale: DemandOf = (weight, price, power, interference) => ({
  stake: (weight * power) / (interference + power),
  price,
  floor: 0,
});

const DEMANDS: Record<Response, DemandOf> = {
  'water-fill': (weight, price, _, interference) => ({ stake: weight, price, floor: interference }),
  scale,
  'capped-scale': scale,
  wmmse: (weight, price, power, interference) => ({
    stake: (weight * Math.sqrt(power)) / interference,
    price: price + (weight * power) / (interference * (interference + power)),
    floor: 0,
  }),
};

/** Below 0 a bracket spans the prices, which span many decades, so there it is halved in the logarithm. */
function middleOf(low: number, high: number): number {
  if (low >= 0) return (low + high) / 2;
  return high > 0 ? 0 : -Math.sqrt(-low) * Math.sqrt(Math.max(-high, -1e-12 * low));
}

/**
 * User n's next powers, [T], and their multiplier. Newton's method on the reciprocal of the levels' sum finds it, within a bracket.
 * That is negative only for an exact budget. A tone whose power then costs nothing fills to its mask, so the sum can jump
 * across the budget, and the powers at the two ends of the bracket are blended.
 */
function spectrumOf(
  { allowance, exact, maxSinr }: ScenarioTerms,
  tones: Tone[],
  n: number,
  response: Response,
  weight: number,
  priceOn: (t: number) => number,
): { power: number[]; multiplier: number } {
  const exponent = response === 'wmmse' ? 2 : 1;
  const budget = allowance[n] * tones.length;
  let [room, stakes, dearest, free, gain] = [0, 0, 0, 0, 0];
  const demands = tones.map((tone, t) => {
    const [power, interference, mask, price] = [tone.power[n], tone.interference[n], tone.mask[n], priceOn(t)];
    const demand = DEMANDS[response](weight, price, Math.max(power, LEAST_SINR * interference), interference);
    const limit = Math.min(mask, maxSinr * interference);
    const movable = power < AT_LIMIT * limit ? power : 0;
    room += exact[n] ? mask : limit;
    stakes += demand.stake;
    dearest = Math.max(dearest, demand.price);
    free += movable;
    gain += movable * (weight / (interference + power) - price);
    return { ...demand, limit, mask };
  });
  const spend = (multiplier: number): { power: number[]; excess: number; levels: number; slope: number } => {
    let [excess, levels, slope] = [-budget, 0, 0];
    const power = demands.map(({ stake, price, floor, limit, mask }) => {
      const cost = Math.max(multiplier + price, TINY);
      const level = exponent === 2 ? (stake / cost) * (stake / cost) : stake / cost;
      const own = exact[n] && cost === TINY ? mask : Math.min(Math.max(level - floor, 0), limit);
      excess += own;
      if (own > 0 && own < limit) [levels, slope] = [levels + level, slope + (exponent * level) / cost];
      return own;
    });
    return { power, excess, levels, slope };
  };

  const lowest = exact[n] ? -dearest : 0;
  if (room <= budget) return { power: spend(lowest).power, multiplier: lowest };
  let [low, high] = [lowest, stakes / Math.max(exponent === 2 ? Math.sqrt(budget) : budget, TINY) + 2 * TINY];
  let multiplier = Math.max(low, Math.min(gain / Math.max(free, TINY), high));
  for (let i = 0; i < MOST_ITERATIONS; i++) {
    const { power, excess, levels, slope } = spend(multiplier);
    if (Math.abs(excess) <= BUDGET_TOLERANCE * budget || (excess < 0 && multiplier <= lowest))
      return { power, multiplier };
    if (excess > 0) low = multiplier;
    else high = multiplier;
    const newton = multiplier + (excess / slope) * (excess < levels ? levels / (levels - excess) : 1);
    const isInside = i < NEWTON_ITERATIONS && newton > low && newton < high;
    multiplier = isInside ? newton : i === 0 && excess < 0 ? lowest : middleOf(low, high);
  }
  const [over, under] = [spend(low), spend(high)];
  const share = Math.min(1, Math.max(0, -under.excess) / Math.max(over.excess - under.excess, TINY));
  return { power: under.power.map((power, t) => power + share * (over.power[t] - power)), multiplier };
}

/** All users move at once, each as if the others stayed, so the objective may fall. */
export function respond(scenario: ScenarioTerms, { tones }: Candidate, response: Response): void {
  const prices = tones.map((tone) => tone.power.map((_, n) => priceOf(scenario, tone, n)));
  scenario.weight.forEach((weight, n) => {
    const { power, multiplier } = spectrumOf(scenario, tones, n, response, weight, (t) => prices[t][n]);
    tones.forEach((tone, t) => {
      tone.power[n] = power[t];
      if (response === 'capped-scale' && scenario.maxSinr < Infinity)
        updateSensitivity(scenario, tone, n, Math.max(0, multiplier) + prices[t][n], tone.interference[n]);
    });
  });
}

/** Each user in turn water-fills against what it hears, whatever its weight and whatever harm that does. */
export function fillInTurn(scenario: ScenarioTerms, candidate: Candidate, tolerance: number): void {
  const { tones } = candidate;
  candidate.converged = true;
  for (let n = 0; n < scenario.weight.length; n++) {
    for (const tone of tones) tone.interference[n] = interferenceOn(tone, tone.power, n);
    let moved = 0;
    spectrumOf(scenario, tones, n, 'water-fill', 1, () => 0).power.forEach((power, t) => {
      moved += Math.abs(power - tones[t].power[n]);
      tones[t].power[n] = power;
    });
    candidate.converged &&= moved <= tolerance * tones.length;
  }
}
