// The paper names equalization without defining it. This design is ours.
import { project } from '../../model/feasible.js';
import type { BudgetMode } from '../../model/types.js';
import { type Model, toneValue } from './model.js';
import { createPrices, priceTone } from './prices.js';

/** A tone is a spike or a dip when it is this factor, 3 dB, above or below both of its neighbours. */
const CONTRAST = 2;

/** What a unit of each user's power earns when its whole spectrum is scaled, in weighted nats, [N]. */
function* worthOfPower(model: Model, power: Float64Array): Generator<void, Float64Array> {
  const { tones, users, weight, budget } = model;
  const prices = createPrices(model);
  const worth = new Float64Array(users);
  for (let k = 0; k < tones; k++) {
    yield priceTone(model, power, k, prices);
    for (const n of model.controlled) {
      const i = k * users + n;
      worth[n] += (power[i] / budget[n]) * (weight[n] / (prices.interference[i] + power[i]) - prices.price[i]);
    }
  }
  return worth;
}

/** Sets every spike and dip on tone `k` to the mean of its neighbours, unless that costs more than it earns. */
function levelTone(model: Model, power: Float64Array, k: number, worth: Float64Array): void {
  const { users, mask } = model;
  const original = power.slice(k * users, (k + 1) * users);
  let toBeat = toneValue(model, power, k);
  for (const n of model.controlled) {
    const i = k * users + n;
    const [below, above] = [power[i - users], power[i + users]];
    if (power[i] <= CONTRAST * Math.max(below, above) && CONTRAST * power[i] >= Math.min(below, above)) continue;
    power[i] = Math.min(mask[i], (below + above) / 2);
    toBeat += worth[n] * (power[i] - original[n]);
  }
  if (toneValue(model, power, k) <= toBeat) power.set(original, k * users);
}

/**
 * Levels isolated spikes and dips, for all users of a tone at once: one user's spike is often another's dip, which
 * neither can mend alone. The result is scaled back onto the budgets, and kept only if the objective has not fallen.
 */
export function* equalize(model: Model, power: Float64Array, budgetMode: BudgetMode): Generator<void> {
  const worth = yield* worthOfPower(model, power);
  const levelled = power.slice();
  for (let k = 1; k < model.tones - 1; k++) yield levelTone(model, levelled, k, worth);
  project(model, levelled, budgetMode);
  let gained = 0;
  for (let k = 0; k < model.tones; k++) {
    gained += toneValue(model, levelled, k) - toneValue(model, power, k);
    yield;
  }
  if (gained >= 0) power.set(levelled);
}
