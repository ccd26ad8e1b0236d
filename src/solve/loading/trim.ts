// Takes off the power that carries bits above a user's ceiling.
import type { Host } from '../../backends/host.js';
import { scenarioOf } from '../../model/batch.js';
import type { Batch } from '../../model/types.js';

/** A user is left a little above its ceiling, so that rounding cannot take it under, and is lowered while it is further above. */
const ABOVE = { least: 1 + 1e-9, most: 1.01 };
/** Each pass frees the users that hear each other by what they had to spare, which may be little. */
const MOST_PASSES = 24;

/** Lowers the watts, [K,N], of the users whose `bits` are above their ceilings. Returns whether there were any. */
function lower({ users, ceilingBits, fixed }: Batch, power: Float64Array, bits: Float64Array): boolean {
  let isLowered = false;
  for (let n = 0; n < users; n++) {
    if (fixed[n] || bits[n] <= ABOVE.most * ceilingBits![n]) continue;
    let loaded = 0;
    for (let i = n; i < power.length; i += users) if (power[i] > 0) loaded++;
    // Half the power loses at most one bit on each tone, and at most half of all bits.
    const aim = ABOVE.least * ceilingBits![n];
    const factor = Math.min(Math.exp((Math.LN2 * (aim - bits[n])) / loaded), aim / bits[n]);
    for (let i = n; i < power.length; i += users) power[i] *= factor;
    isLowered = true;
  }
  return isLowered;
}

/** Lowers all the watts of each user that is above its ceiling by one factor, in place. Nobody's rate falls. */
export function trimToCeilings(host: Host, batch: Batch, power: Float64Array): void {
  const { scenarios, tones, users } = batch;
  if (!batch.ceilingBits) return;
  const carried = (part: Batch, watts: Float64Array): Float64Array =>
    host.bits({ ...part, ceilingBits: undefined }, watts, watts)[0];
  const all = carried(batch, power);
  for (let b = 0; b < scenarios; b++) {
    const [scenario, own] = [scenarioOf(batch, b), power.subarray(b * tones * users, (b + 1) * tones * users)];
    let bits = all.subarray(b * users, (b + 1) * users);
    for (let pass = 1; lower(scenario, own, bits) && pass < MOST_PASSES; pass++) bits = carried(scenario, own);
  }
}
