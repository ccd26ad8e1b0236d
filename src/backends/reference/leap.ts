// Moves of one user on one tone that are weighed exactly, where a step would weigh them by a tangent.
import type { Leap } from '../backend.js';
import { AT_LIMIT, type Candidate, evaluate, type ScenarioTerms, type Tone } from './candidate.js';

/** A user this near the cap counts as at it, and a price this near a power's worth as no reason to rise. */
export const NEAR_SHARE = 0.98;
/** The share of a tone's value that a leap to a kink must gain. Smaller gains are on most tones, and not worth a pass. */
export const LEAST_KINK_GAIN = 5e-4;

/** The most that user n can send on the tone, with the tone's share of its unspent budget. */
function reachOf({ mask, power, spare }: Tone, n: number): number {
  return Math.min(mask[n], power[n] + spare[n]);
}

/** The most that user m would send to make up for more interference: all that it can if it is at the cap on bits. */
function answerOf({ maxSinr }: ScenarioTerms, tone: Tone, m: number): number {
  return tone.power[m] >= NEAR_SHARE * maxSinr * tone.interference[m] ? reachOf(tone, m) : tone.power[m];
}

/**
 * The others' rates have a kink wherever one of them would just leave the cap. User n goes up to the next, or to `most`,
 * if rising clearly gains. Otherwise it goes down to the next, if there is one.
 */
function nextKink(scenario: ScenarioTerms, tone: Tone, n: number, most: number): number {
  const { weight, maxSinr } = scenario;
  const { cross, power, interference } = tone;
  let [up, down, price] = [most - power[n], -Infinity, scenario.price[n]];
  power.forEach((own, m) => {
    const coupling = cross[m * power.length + n];
    if (m === n || own === 0 || coupling === 0) return;
    const room = answerOf(scenario, tone, m) / maxSinr - interference[m];
    const margin = (1 - AT_LIMIT) * interference[m];
    if (room > margin) up = Math.min(up, room / coupling);
    else price += (coupling * weight[m] * own) / (interference[m] * (interference[m] + own));
    if (room < -margin) down = Math.max(down, room / coupling);
  });
  const rises = power[n] < AT_LIMIT * most && price < (NEAR_SHARE * weight[n]) / (interference[n] + power[n]);
  return power[n] + (rises ? up : down >= -power[n] ? down : 0);
}

/** What user n would send. One with an exact budget stays. */
function targetOf(scenario: ScenarioTerms, tone: Tone, n: number, leap: Leap): number {
  const most = Math.min(reachOf(tone, n), scenario.maxSinr * tone.interference[n]);
  if (scenario.exact[n]) return tone.power[n];
  return leap === 'kink' ? nextKink(scenario, tone, n, most) : tone.power[n] < most / 2 ? most : 0;
}

function heardAfter({ cross, noise, power, interference }: Tone, m: number, n: number, sent: number): number {
  return Math.max(noise[m], interference[m] + cross[m * power.length + n] * (sent - power[n]));
}

/** What the tone's value gains if user n sends `sent`, and the others answer. */
function gainOf(scenario: ScenarioTerms, tone: Tone, n: number, sent: number): number {
  const { power, interference } = tone;
  if (Math.abs(sent - power[n]) <= (1 - AT_LIMIT) * power[n]) return 0;
  const nats = (own: number, heard: number): number => Math.log1p(Math.min(own / heard, scenario.maxSinr));
  let gain = -scenario.price[n] * (sent - power[n]);
  scenario.weight.forEach((weight, m) => {
    const own = m === n ? sent : answerOf(scenario, tone, m);
    gain += weight * (nats(own, heardAfter(tone, m, n, sent)) - nats(power[m], interference[m]));
  });
  return gain;
}

/** Makes the first of the moves that gain most, and returns whether any gains. */
function leapOnce(scenario: ScenarioTerms, tone: Tone, leap: Leap): boolean {
  const hasKinks = tone.noise.some((noise, m) => answerOf(scenario, tone, m) > scenario.maxSinr * noise);
  if (leap === 'kink' && !hasKinks) return false;
  const targets = tone.power.map((_, n) => targetOf(scenario, tone, n, leap));
  const gains = targets.map((sent, n) => gainOf(scenario, tone, n, sent));
  const n = gains.indexOf(gains.reduce((a, b) => Math.max(a, b)));
  if (gains[n] <= (leap === 'kink' ? LEAST_KINK_GAIN * Math.abs(tone.value) : 0)) return false;
  const needOf = (m: number): number => scenario.maxSinr * heardAfter(tone, m, n, targets[n]);
  const next = tone.power.map((own, m) =>
    m === n ? targets[n] : Math.max(own, Math.min(answerOf(scenario, tone, m), needOf(m))),
  );
  next.forEach((own, m) => (tone.spare[m] = Math.max(0, tone.spare[m] - (own - tone.power[m]))));
  tone.power.set(next);
  return true;
}

export function leap(scenario: ScenarioTerms, candidate: Candidate, kind: Leap, count: number): void {
  for (let i = 0; i < count && candidate.tones.filter((tone) => leapOnce(scenario, tone, kind)).length > 0; i++) {
    evaluate(scenario, candidate);
  }
}
