// Whole bits under exact budgets. No power can be taken off, so each user moves it between its tones: to those that it
// rounds up, from those that carry their bits with some to spare.
import type { Host } from '../../backends/host.js';
import { project } from '../../model/feasible.js';
import { isAbove, type Merit } from '../../model/goal-value.js';
import { pow } from '../../model/pow.js';
import type { Batch } from '../../model/types.js';

/** In the first passes a user may take back a bit that it gave up. In the rest, the powers settle. */
const PASSES = { free: 3, most: 10 };
/** Each tone has this much more than its bits need, since the others move at the same time. */
const SPARE = 1.01;

/**
 * Moves user n's watts in `power`, at which it has these `ratios`. It gives up those of its `bits` that take the most
 * beyond the `shape` that it began with, until the rest fit, and spends what they leave in that shape. Arrays are [K,N].
 */
function respond(
  { tones, users, mask, budget }: Batch,
  n: number,
  shape: Float64Array,
  ratios: Float64Array,
  bits: Float64Array,
  power: Float64Array,
): void {
  const places = Array.from({ length: tones }, (_, k) => k * users + n);
  const needOf = (i: number): number => bits[i] && (SPARE * (pow(2, bits[i]) - 1) * power[i]) / ratios[i];
  let spare = budget[n];
  for (const i of places) {
    while (bits[i] > 0 && !(needOf(i) <= SPARE * mask[i])) bits[i]--;
    spare -= Math.min(needOf(i), mask[i]);
  }
  for (let dear; spare < 0 && (dear = places.filter((i) => needOf(i) > shape[i])).length > 0;) {
    for (const i of dear.sort((i, j) => shape[i] / needOf(i) - shape[j] / needOf(j))) {
      if (spare >= 0) break;
      spare += Math.min(needOf(i), mask[i]);
      bits[i]--;
      spare -= needOf(i);
    }
  }
  for (const i of places) power[i] = Math.min(needOf(i), mask[i]);
  const room = places.reduce((sum, i) => sum + Math.max(0, shape[i] - power[i]), Number.MIN_VALUE);
  for (const i of places) power[i] += Math.max(0, shape[i] - power[i]) * Math.min(1, spare / room);
}

/** Changes the feasible watts of a batch of one, in place, to those of the pass with the highest merit. */
export function loadExactly(
  host: Host,
  scenario: Batch,
  power: Float64Array,
  meritOf: (power: Float64Array) => Merit,
  isLate: () => boolean,
): void {
  const { users, fixed, maxBitsPerTone } = scenario;
  const [shape, next] = [power.slice(), power.slice()];
  const most = host
    .sinr(scenario, power)
    .map((ratio) => Math.floor(Math.min(Math.log2(1 + ratio) + 1, maxBitsPerTone)));
  const bits = most.slice();
  let best = meritOf(power);
  for (let pass = 0; pass < PASSES.most && !isLate(); pass++) {
    if (pass < PASSES.free) bits.set(most);
    const ratios = host.sinr(scenario, next);
    for (let n = 0; n < users; n++) if (!fixed[n]) respond(scenario, n, shape, ratios, bits, next);
    const merit = meritOf(project(scenario, next, 'exact'));
    if (!isAbove(merit, best)) continue;
    best = merit;
    power.set(next);
  }
}
