import type { Batch } from '../problem/types.js';

const HALVINGS = 40;

/** One user's tones with all other users silent, [K]. Powers are shares of its budget. */
interface Basin {
  floor: Float64Array;
  limit: Float64Array;
}

function bitsUnder({ floor, limit }: Basin, powerOf: (floor: number) => number): number {
  let nats = 0;
  for (let k = 0; k < floor.length; k++) {
    if (limit[k] > 0) nats += Math.log1p(Math.min(limit[k], Math.max(0, powerOf(floor[k]))) / floor[k]);
  }
  return nats / Math.LN2;
}

/** The water level that spends the budget, or a little more. */
function waterLevel({ floor, limit }: Basin): number {
  let [low, high] = [Infinity, 0];
  for (let k = 0; k < floor.length; k++) {
    if (limit[k] > 0) [low, high] = [Math.min(low, floor[k]), Math.max(high, floor[k] + limit[k])];
  }
  for (let i = 0; i < HALVINGS; i++) {
    const level = Math.sqrt(low * high);
    let spent = 0;
    for (let k = 0; k < floor.length; k++) if (level > floor[k]) spent += Math.min(limit[k], level - floor[k]);
    if (spent < 1) low = level;
    else high = level;
  }
  return high;
}

/**
 * The bits that each user of a batch of one could load if all others were silent. Where a flat spectrum already meets
 * its minimum rate, that spectrum's bits are close enough.
 */
export function ratesAlone(scenario: Batch): Float64Array {
  const { tones, users, gain, noise, mask, budget, minBits, gap, maxBitsPerTone } = scenario;
  const basin = { floor: new Float64Array(tones), limit: new Float64Array(tones) };
  const maxSinr = 2 ** maxBitsPerTone - 1;
  return budget.map((watts, n) => {
    for (let k = 0, i = n; k < tones; k++, i += users) {
      const floor = (basin.floor[k] = (gap * noise[i]) / gain[i * users + n] / watts);
      basin.limit[k] = floor < Infinity ? Math.min(1, mask[i] / watts, maxSinr * floor) : 0;
    }
    const flat = bitsUnder(basin, () => 1 / tones);
    if (flat >= minBits[n] || flat === 0) return flat;
    const level = waterLevel(basin);
    return bitsUnder(basin, (floor) => level - floor);
  });
}
