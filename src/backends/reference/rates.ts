import type { Rates } from '../backend.js';
import { AT_LIMIT, type Candidate, limitOf, natsOf, type ScenarioTerms } from './candidate.js';

/** Adds one scenario's sums to `into`, from its place `first` on. */
export function rates(scenario: ScenarioTerms, { tones }: Candidate, into: Rates, first: number): void {
  scenario.weight.forEach((_, n) => {
    let [nats, slope, spent, free] = [0, 0, 0, 0];
    for (const tone of tones) {
      const [power, interference] = [tone.power[n], tone.interference[n]];
      nats += natsOf(scenario, tone, n);
      if (power < scenario.maxSinr * interference) slope += power / (interference + power);
      spent += power;
      free += Number(power > 0 && power < AT_LIMIT * limitOf(scenario, tone, n));
    }
    into.nats[first + n] = nats;
    into.slope[first + n] = slope;
    into.spent[first + n] = spent;
    into.free[first + n] = free;
  });
}
