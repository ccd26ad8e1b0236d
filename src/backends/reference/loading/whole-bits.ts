// Rounds every tone down to whole bits, and spends the power that this frees on rounding as many as possible up.
import { project } from '../../../model/feasible.js';
import { pow } from '../../../model/pow.js';
import { bitLoading } from '../../../model/score.js';
import type { Batch } from '../../../model/types.js';
import { allowancesOf, type Claims } from '../../claims.js';
import { REFUSED, type Rounded, roundUp } from '../../round-up.js';
import { Loading } from './loading.js';

/** The clock is read after this many offers. */
const OFFERS = 256;

/** Returns undefined if it was stopped. */
export function roundDown(scenario: Batch, power: Float64Array, isLate: () => boolean): Rounded | undefined {
  const { tones, users } = scenario;
  if (isLate()) return undefined;
  const continuous = bitLoading(scenario, power);
  const loading = new Loading({ ...scenario, budget: allowancesOf(scenario, power) });
  for (let k = 0; k < tones; k++) {
    if (isLate()) return undefined;
    loading.open(continuous);
  }
  const offers = new Uint32Array(Math.max(users, OFFERS));
  return {
    lost: continuous.map((bits, i) => pow(2, bits - loading.bits[i])),
    rate: loading.rate,
    offers,
    tryAdding(count) {
      for (let i = 0; i < count; i++)
        if (!loading.tryAdding(Math.floor(offers[i] / users), offers[i] % users)) offers[i] = REFUSED;
    },
    writeTo: (into) => loading.writeTo(into),
  };
}

export function loadWholeBits(scenario: Batch, power: Float64Array, claims: Claims, isLate: () => boolean): boolean {
  const rounded = roundDown(scenario, power, isLate);
  if (rounded) project(scenario, roundUp(rounded, claims, isLate, power), 'at-most');
  return rounded !== undefined;
}
