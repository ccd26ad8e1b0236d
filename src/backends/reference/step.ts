import { interferenceOn } from '../../model/gains.js';
import { AT_LIMIT, limitOf, priceOf, type ScenarioTerms, type Tone } from './candidate.js';

/** What one user sees on one tone of a pair. */
export interface Side {
  interference: number;
  price: number;
  /** The most power that it may put there. */
  limit: number;
  /** The power at which it reaches the cap on bits. That is below `limit` only under an exact budget. */
  cap: number;
}

/** Keep float32 backends clear of 0/0 and of overflow. They change nothing else. */
export const TINY = 1e-25;
export const HUGE_PRICE = 1e18;

/** In float32, what is left of the interference without a user's own is rounding below this share. */
export const LEAST_REST = 2 ** -20;

/** Measured on G.fast binders. With longer steps a user and its disturbers swing, and with shorter ones `fast` ends too soon. */
export const SENSITIVITY_STEP = 0.2;
/** Lets a sensitivity grow again from 0. */
export const SENSITIVITY_OFFSET = 0.05;

function clamp(value: number, least: number, most: number): number {
  return Math.min(Math.max(value, least), most);
}

/** The best power on a tone when the budget is no object. */
export function freePower(weight: number, { interference, price, limit }: Side): number {
  return clamp(weight / Math.max(price, TINY) - interference, 0, limit);
}

/**
 * The best way to spend exactly `total` on two tones: the root of the paper's equation (13), within the limits.
 *
 * With the levels u = I + x on the dearer tone and S − u on the other, the condition is w/u − w/(S − u) = Δprice.
 * Its root u = 2wS / (2w + d + √(4w² + d²)), where d = Δprice·S, subtracts nothing and squares no power. Power
 * that spills over the cap on the cheaper tone has no worth there, so the dearer tone then takes more.
 */
export function splitPower(weight: number, total: number, first: Side, second: Side): [number, number] {
  const isFirstDearer = first.price >= second.price;
  const [dear, cheap] = isFirstDearer ? [first, second] : [second, first];
  const sum = total + first.interference + second.interference;
  const d = Math.min(Math.min(dear.price - cheap.price, HUGE_PRICE) * sum, HUGE_PRICE);
  const level = (2 * weight * sum) / (2 * weight + d + Math.sqrt(4 * weight * weight + d * d) + TINY);
  const spilt = Math.min(weight / (dear.price - cheap.price + TINY) - dear.interference, total - cheap.cap);
  const wanted = Math.min(Math.max(level - dear.interference, spilt), dear.cap);
  const onDear = clamp(wanted, Math.max(0, total - cheap.limit), Math.min(dear.limit, total));
  const onCheap = Math.min(total - onDear, cheap.limit);
  return isFirstDearer ? [onDear, onCheap] : [onCheap, onDear];
}

/** Sets a user's power, and updates what the others hear. */
function setPower(tone: Tone, n: number, value: number): void {
  const { cross, power, interference } = tone;
  const change = value - power[n];
  power[n] = value;
  for (let m = 0; m < power.length; m++) {
    const updated = interference[m] + cross[m * power.length + n] * change;
    // When a dominant disturber goes quiet, the difference is mostly rounding.
    interference[m] = updated < interference[m] / 4 ? interferenceOn(tone, tone.power, m) : updated;
  }
}

/** What one more unit of power on a tone in use would bring the user, net of its price. */
function marginal(weight: number, side: Side, power: number): number {
  const worth = AT_LIMIT * power <= side.cap ? weight / (side.interference + power) : 0;
  return power > 0 ? worth - side.price : Infinity;
}

/**
 * A user at the cap on bits loses no rate to more interference, only the power that it takes to make up for it. So its
 * sensitivity is at least that power's cost over its worth, which is 1 for a user that stops short of cap and mask. At
 * both, it is the Lagrange multiplier of staying at the cap: it grows while that needs more than the mask, and else falls.
 * `price` includes the budget's.
 */
export function updateSensitivity(
  { weight, maxSinr }: ScenarioTerms,
  tone: Tone,
  n: number,
  price: number,
  interference: number,
): void {
  const sensitivity = tone.sensitivity[n];
  const cost = (price * (interference + tone.power[n])) / Math.max(weight[n], 1e-20);
  const need = (maxSinr * interference) / tone.mask[n];
  const target = Math.min(1, Math.max(cost, (sensitivity + SENSITIVITY_OFFSET) * need - SENSITIVITY_OFFSET));
  tone.sensitivity[n] += SENSITIVITY_STEP * (target - sensitivity);
}

/**
 * A user that hears β times its own power s, beside J from the rest, carries ln(J + (1 + β)s) − ln(J + βs) nats. The second
 * term is convex, so its tangent joins the price, of which `priceOf` already has a part.
 */
function linearised(weight: number, tone: Tone, n: number, { interference, price, ...bounds }: Side): Side {
  const [own, power] = [tone.cross[n * tone.power.length + n], tone.power[n]];
  return {
    interference: Math.max(interference - own * power, interference * LEAST_REST) / (1 + own),
    price: price + (weight * own) / (interference + power),
    ...bounds,
  };
}

/** One convex approximation for user n on a pair of tones: the paper's Algorithm 1, lines 3 to 6. */
export function step(scenario: ScenarioTerms, first: Tone, second: Tone, n: number, ceiling: number): void {
  const weight = scenario.weight[n];
  const sides = [first, second].map((tone) => ({
    interference: tone.interference[n],
    price: priceOf(scenario, tone, n),
    limit: Math.min(limitOf(scenario, tone, n), Math.max(ceiling, tone.power[n])),
    cap: scenario.maxSinr * tone.interference[n],
  }));
  const [a, b] = [first, second].map((tone, i) => linearised(weight, tone, n, sides[i]));
  const total = first.power[n] + second.power[n] + (first.spare[n] + second.spare[n]);

  let x = freePower(weight, a);
  let y = freePower(weight, b);
  const spendsAll = scenario.exact[n] > 0 || x + y > total;
  if (spendsAll) [x, y] = splitPower(weight, total, a, b);

  // A tone that the mask closes holds no share of what is left.
  const left = Math.max(0, total - x - y);
  second.spare[n] = second.mask[n] === 0 ? 0 : first.mask[n] === 0 ? left : left / 2;
  first.spare[n] = left - second.spare[n];
  setPower(first, n, x);
  setPower(second, n, y);

  if (scenario.maxSinr === Infinity) return;
  const worth = Math.min(marginal(weight, a, x), marginal(weight, b, y));
  const budgetPrice = scenario.exact[n] || (spendsAll && worth > 0) ? worth : 0;
  updateSensitivity(scenario, first, n, budgetPrice + sides[0].price, sides[0].interference);
  updateSensitivity(scenario, second, n, budgetPrice + sides[1].price, sides[1].interference);
}
