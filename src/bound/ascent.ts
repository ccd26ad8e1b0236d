// Local search on one tone. It finds the points that set the prices and prune the tree; no bound relies on it.
import { interference, type Terms, type Tone } from './tone.js';

const MOST_SWEEPS = 30;
/** A sweep that moves no user's signal plus interference by this share is the last. */
const SETTLED = 3e-3;

let noise = new Float64Array(0);
/** What a user loses as the logarithm of its interference rises. */
let slope = new Float64Array(0);

/** Lets each user in turn water-fill against the harm that it does, in place. */
export function ascend(tone: Tone, terms: Terms, power: Float64Array): void {
  const { users, cross, least, most, cap } = tone;
  const { weight, price } = terms;
  if (noise.length < users) [noise, slope] = [new Float64Array(users), new Float64Array(users)];
  for (let n = 0; n < users; n++) {
    noise[n] = interference(tone, power, n);
    slope[n] = power[n] >= cap * noise[n] ? 0 : (weight[n] * power[n]) / (power[n] + noise[n]);
  }
  for (let sweep = 0, isMoving = true; isMoving && sweep < MOST_SWEEPS; sweep++) {
    isMoving = false;
    for (let n = 0; n < users; n++) {
      let total = price[n];
      for (let m = 0; m < users; m++) if (slope[m] > 0) total += (cross[m * users + n] * slope[m]) / noise[m];
      const full = cap * noise[n];
      const free = weight[n] > 0 ? weight[n] / total - noise[n] : 0;
      const watts = total < 0 ? most[n] : Math.max(least[n], Math.min(most[n], full, free));
      const change = watts - power[n];
      power[n] = watts;
      slope[n] = watts > full ? 0 : watts === full ? watts * total : (weight[n] * watts) / (watts + noise[n]);
      if (change === 0) continue;
      if (Math.abs(change) > SETTLED * (watts + noise[n])) isMoving = true;
      for (let m = 0; m < users; m++) {
        if (cross[m * users + n] === 0) continue;
        const before = noise[m];
        noise[m] = Math.max(tone.noise[m], before + cross[m * users + n] * change);
        if (power[m] < cap * before) slope[m] = (weight[m] * power[m]) / (power[m] + noise[m]);
      }
    }
  }
}
