import { type Candidate, evaluate, limitOf, type Scenario, type Tone } from './candidate.js';

/** The flat level for a user that sends less than half of that, and otherwise 0. One with an exact budget stays. */
function toggled(scenario: Scenario, tone: Tone, n: number): number {
  const [power, on] = [tone.power[n], Math.min(scenario.allowance[n], limitOf(scenario, tone, n))];
  return scenario.exact[n] ? power : power < on / 2 ? on : 0;
}

/** What the tone's value gains if user n sends `sent`. Unlike a step's tangent, this is exact for any change. */
function gainOf({ weight, price, maxSinr }: Scenario, tone: Tone, n: number, sent: number): number {
  const { cross, noise, power, interference } = tone;
  const nats = (own: number, heard: number): number => Math.log1p(Math.min(own / heard, maxSinr));
  const change = sent - power[n];
  let gain = -price[n] * change;
  power.forEach((own, m) => {
    const heard = Math.max(noise[m], interference[m] + cross[m * power.length + n] * change);
    gain += weight[m] * (nats(m === n ? sent : own, heard) - nats(own, interference[m]));
  });
  return gain;
}

/** On each tone, `steps` times, switches on or off the first of the users for which that gains most, if any gains. */
export function toggle(scenario: Scenario, candidate: Candidate, steps: number): void {
  for (let step = 0, hasChanged = true; step < steps && hasChanged; step++) {
    hasChanged = false;
    for (const tone of candidate.tones) {
      const gains = tone.power.map((_, n) => gainOf(scenario, tone, n, toggled(scenario, tone, n)));
      const n = gains.indexOf(gains.reduce((a, b) => Math.max(a, b)));
      if (gains[n] > 0) [tone.power[n], hasChanged] = [toggled(scenario, tone, n), true];
    }
    evaluate(scenario, candidate);
  }
}
