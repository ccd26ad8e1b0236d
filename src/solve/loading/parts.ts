// Loading whole bits keeps N² numbers for each tone, so a large scenario is loaded some tones at a time.
import { allowancesOf, type Claims } from '../../backends/claims.js';
import type { Host } from '../../backends/host.js';
import { sumOverTones } from '../../model/score.js';
import type { Batch, FloatArray } from '../../model/types.js';

/** The pairs of users on all the tones of a part. They take half a GiB. */
const MOST_PAIRS = 2 ** 26;

/** Some consecutive tones of a batch of one, without what ties them to the others, and their part of `power`. */
function partOf(scenario: Batch, power: Float64Array, first: number, end: number): [Batch, Float64Array] {
  const { tones, pathGain, selfGain, noise, mask } = scenario;
  const cut = <T extends FloatArray>(array: T): T =>
    array.subarray((first * array.length) / tones, (end * array.length) / tones) as T;
  const arrays = { pathGain: cut(pathGain), selfGain: selfGain && cut(selfGain), noise: cut(noise), mask: cut(mask) };
  const untied = { limit: undefined, limitGain: undefined, ceilingBits: undefined };
  return [{ ...scenario, ...arrays, ...untied, tones: end - first }, cut(power)];
}

/**
 * Does what `host.loadWholeBits` does. Each part may spend its own watts, and its share of those that are spare. A user's
 * claims count the bits that it has on the other tones, whole or not yet.
 */
export function loadInParts(
  host: Host,
  scenario: Batch,
  power: Float64Array,
  claims: Claims,
  isLate: () => boolean,
  mostPairs = MOST_PAIRS,
): boolean {
  const { tones, users } = scenario;
  const count = Math.min(tones, Math.ceil((tones * users ** 2) / mostPairs));
  if (count === 1) return host.loadWholeBits(scenario, power, claims, isLate);
  const edgeOf = (i: number): number => Math.round((i * tones) / count);
  const parts = Array.from({ length: count }, (_, i) => partOf(scenario, power, edgeOf(i), edgeOf(i + 1)));
  const bits = parts.map(([part, own]) => host.bits(part, own, own)[0]);
  const allowance = allowancesOf(scenario, power);
  return parts.every(([part, own], i) => {
    const spent = sumOverTones(scenario, power);
    const budget = sumOverTones(part, own).map(
      (watts, n) => watts + Math.max(0, allowance[n] - spent[n]) / (count - i),
    );
    const elsewhere = budget.map((_, n) => Math.floor(bits.reduce((sum, each, j) => sum + (j === i ? 0 : each[n]), 0)));
    if (!host.loadWholeBits({ ...part, budget }, own, { ...claims, elsewhere }, isLate)) return false;
    [bits[i]] = host.bits(part, own, own, true);
    return true;
  });
}
