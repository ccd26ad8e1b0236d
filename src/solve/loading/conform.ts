// The last steps of an answer: whole bits, or else taking off the power that carries no rate.
import type { Claims } from '../../backends/claims.js';
import type { Host } from '../../backends/host.js';
import { shortfallOf } from '../../model/goal-value.js';
import { goalOf } from '../../model/goals/index.js';
import { sumOverTones } from '../../model/score.js';
import { isTrimmed, type Settings, trimsToCap } from '../../model/settings.js';
import type { Batch } from '../../model/types.js';
import { fromDb } from '../../model/units.js';
import { loadInParts } from './parts.js';
import { trimToCeilings } from './trim.js';

/** Where both bits and watts count, each user may spend about half a bit's worth more on rounding up than it has. */
function withinOwnWatts(scenario: Batch, power: Float64Array): Batch {
  const spare = fromDb(1.5 / scenario.tones);
  return {
    ...scenario,
    budget: sumOverTones(scenario, power).map((watts, n) => Math.min(spare * watts, scenario.budget[n])),
  };
}

/** Takes off, in place, the watts above ceilings and above the cap, where the settings call for that. */
export function trim(host: Host, batch: Batch, power: Float64Array, settings: Settings): void {
  if (isTrimmed(settings)) trimToCeilings(host, batch, power);
  if (trimsToCap(batch, settings)) host.trimToCap(batch, power);
}

/** Changes the feasible watts of a batch of one, in place. No user's bits fall, other than by rounding down. */
export function conform(
  host: Host,
  given: Batch,
  power: Float64Array,
  settings: Settings,
  claims: Claims,
  isLate: () => boolean,
): void {
  const { widensGap, savesPower } = goalOf(settings.goal);
  const scenario = savesPower && !claims.savesPower ? withinOwnWatts(given, power) : given;
  // Power that holds a margin is not spare, so the steps are taken at the wider gap, or as near to it as whole bits allow.
  const marginDb = widensGap ? Math.max(0, host.marginsDb(scenario, power)[0]) : 0;
  const widened = (db: number): Batch => (db > 0 ? { ...scenario, gap: scenario.gap * fromDb(db) } : scenario);
  if (settings.wholeBits && isTrimmed(settings)) trimToCeilings(host, widened(marginDb), power);
  for (let concessionDb = 0; settings.wholeBits; concessionDb = 1.5 * concessionDb + 0.05) {
    const wider = widened(marginDb - concessionDb);
    const loaded = marginDb > concessionDb ? power.slice() : power;
    if (!loadInParts(host, wider, loaded, claims, isLate)) break;
    if (loaded === power) return;
    const [bits] = host.bits(wider, loaded, loaded, true);
    if (bits.every((own, n) => shortfallOf(claims.target[n], own) === 0)) return power.set(loaded);
  }
  trim(host, widened(marginDb), power, settings);
}
