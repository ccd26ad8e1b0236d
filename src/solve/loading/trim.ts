// Takes off the power that carries no rate: that above a user's ceiling, and that above the cap on bits.
import type { Host } from '../../backends/host.js';
import { pow } from '../../model/pow.js';
import { sumOverTones } from '../../model/score.js';
import type { Batch } from '../../model/types.js';

/** A user is left a little above its ceiling, so that rounding cannot take it under, and is lowered while it is further above. */
const ABOVE = { least: 1 + 1e-9, most: 1 + 1e-3 };
/** Each pass frees the users that hear each other by what they had to spare, which may be little. */
const MOST_PASSES = 24;

/** Lowers all the watts of each user that is above its ceiling by one factor, in place. Nobody's rate falls. */
export function trimToCeilings(host: Host, batch: Batch, power: Float64Array): void {
  const { tones, users, ceilingBits, fixed } = batch;
  if (!ceilingBits) return;
  const unlimited = { ...batch, ceilingBits: undefined };
  let loaded: Float64Array | undefined;
  for (let pass = 0, isLowered = true; isLowered && pass < MOST_PASSES; pass++) {
    const [bits] = host.bits(unlimited, power, power);
    isLowered = false;
    for (let user = 0; user < bits.length; user++) {
      if (fixed[user] || bits[user] <= ABOVE.most * ceilingBits[user]) continue;
      loaded ??= sumOverTones(batch, power.map(Math.sign));
      // Half the power loses at most one bit on each tone, and at most half of all bits.
      const aim = ABOVE.least * ceilingBits[user];
      const factor = Math.min(pow(2, (aim - bits[user]) / loaded[user]), aim / bits[user]);
      const first = Math.floor(user / users) * tones * users + (user % users);
      for (let i = first; i < first + tones * users; i += users) power[i] *= factor;
      isLowered = true;
    }
  }
}
