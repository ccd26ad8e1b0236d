// On one tone, linear algebra gives some goals their optimum, and the others powers that meet the minimum rates.
import { scenarioOf } from '../../model/batch.js';
import { project } from '../../model/feasible.js';
import { isAbove, type Merit } from '../../model/goal-value.js';
import { OneTone } from '../../model/goals/one-tone.js';
import { userBits } from '../../model/score.js';
import type { Incumbents } from '../incumbents.js';

/** Watts that meet the targets: some `near` given ones, or the best of those that give what is left to one user or to all. */
function feasiblePoint(
  tone: OneTone,
  incumbents: Incumbents,
  b: number,
  near?: Float64Array,
): Float64Array | undefined {
  const least = tone.hasTargets ? tone.leastPowers() : undefined;
  if (!least) return undefined;
  if (near) return tone.restore(near.subarray(b * least.length, (b + 1) * least.length));
  const scenario = scenarioOf(incumbents.batch, b);
  let best: { own: Float64Array; merit: Merit } | undefined;
  for (const own of [...tone.free.map((n) => tone.raise(least.slice(), n)), tone.widest()]) {
    const watts = own.map((each, n) => (scenario.fixed[n] ? scenario.mask[n] : each));
    const merit = incumbents.meritOf(b, watts, userBits(scenario, watts));
    if (isAbove(merit, best?.merit)) best = { own, merit };
  }
  return best?.own;
}

export function isLinear({ batch, settings }: Incumbents): boolean {
  return batch.tones === 1 && settings.budgetMode === 'at-most';
}

/** Offers those answers for some scenarios, if there are any. Returns 1 for each that is then solved exactly. */
export function solveOneTone(incumbents: Incumbents, among: Uint8Array, near?: Float64Array): Uint8Array {
  const { batch, settings, definition } = incumbents;
  const [found, isExact] = [0, 1].map(() => new Uint8Array(among.length));
  if (!isLinear(incumbents) || !(definition.closedForm || batch.minBits.some(Boolean))) return isExact;
  const [tone, power] = [new OneTone(batch, settings.wholeBits), new Float64Array(batch.noise.length)];
  among.forEach((isOpen, b) => {
    if (!isOpen) return;
    tone.pose(b);
    const exact = definition.closedForm?.(tone);
    const own = exact ?? feasiblePoint(tone, incumbents, b, near);
    if (own) power.set(own, b * batch.users);
    [found[b], isExact[b]] = [Number(own !== undefined), Number(exact !== undefined)];
  });
  // A margin is a score of its own, which the incumbents keep.
  incumbents.offer(project(batch, power, 'at-most'), found, definition.widensGap ? undefined : isExact);
  return isExact.map((own, b) => Number(own > 0 && (definition.widensGap || incumbents.meetsMinimums(b))));
}
