// Goals, minimum rates and limits. The solver loads this only for a chunk that has one, or whole bits.
import type { Reading } from '../../backends/backend.js';
import { sum } from '../../model/goals/goal.js';
import { hasLimits } from '../../model/limits.js';
import { fromWatts } from '../../model/watts.js';
import { searchFrom } from '../plain.js';
import { bestInGroups } from '../search/best-in-group.js';
import { type Context, evenTermsOf } from '../search/context.js';
import { type Effort, effortOf } from './efforts.js';
import type { Incumbents } from '../incumbents.js';
import { Iterates, where } from './iterates.js';
import { Multipliers } from './multipliers.js';
import { solveOneTone } from './one-tone.js';
import { OuterLoop } from './outer-loop.js';
import { Restoration } from './restoration.js';

export { Incumbents } from '../incumbents.js';

/** How often the targets are raised by what rounding to whole bits lost of them. */
const MOST_RAISES = 4;
/** A scenario that lacks this many times a near miss is not worth restoring. */
const FAR_MISS = 5;

/** Whether linear algebra decides if the minimum rates can be met. */
function isLinear({ batch, settings }: Context): boolean {
  return batch.tones === 1 && settings.budgetMode === 'at-most';
}

/** Pursues the goal, and restores the targets that this misses. Returns the loop that says which scenarios converged. */
async function pursue(
  iterates: Iterates,
  incumbents: Incumbents,
  effort: Effort,
  among: Uint8Array,
): Promise<OuterLoop> {
  const { context } = iterates;
  const { host, batch, settings, deadline } = context;
  const { goal, targets, definition } = incumbents;
  const restoration = new Restoration(iterates, targets, effort);
  const loop = definition.widensGap
    ? restoration.loop
    : new OuterLoop(iterates, new Multipliers(batch, goal, targets, targets.wanted), effort);
  const offer = async (some: Uint8Array): Promise<Float64Array> => {
    // A scenario that was stopped before any iterate was judged has only its last one.
    iterates.copy(
      where(some, (b) => !loop.progress[b].best && !restoration.loop.progress[b].best),
      'iterate',
      'best',
    );
    const watts = await iterates.readBest();
    incumbents.offer(watts.slice(), some);
    if (isLinear(context)) solveOneTone(incumbents, some, watts);
    return watts;
  };
  const resume = async (some: Uint8Array, trial: number, generations: number): Promise<void> => {
    if (definition.widensGap || !some.includes(1)) return;
    await loop.resume(some, trial, generations);
    await offer(some);
  };
  const isMet = (b: number): boolean =>
    definition.widensGap
      ? iterates.widening[b] >= 0 && restoration.levelOf(b) >= 1
      : Boolean(loop.progress[b].best?.isMet);

  if (definition.widensGap) {
    const toLogarithm = (db: number): number => (db * Math.LN10) / 10;
    await restoration.findMargins(among, async (some) => host.marginsDb(batch, await offer(some)).map(toLogarithm));
  } else {
    // On many tones, the users of a limit trade bands that no price shares out. `maxRounds` leaves no room for a search.
    const isPriced = !definition.isFair && (batch.tones === 1 || !batch.limit) && settings.maxRounds === null;
    const priced = where(among, (b) => isPriced && sum(targets.bits, batch.users, b) === 0);
    if (priced.includes(1)) await loop.searchAtPrices(priced);
    await loop.run(
      where(among, (b) => !priced[b]),
      0,
      effort.trials,
    );
    await offer(among);
  }

  for (let raises = 0; raises <= (settings.wholeBits ? MOST_RAISES : 0) && !deadline.reason(); raises++) {
    among = where(among, (b) => loop.progress[b].best && incumbents.isShort(b) && (raises === 0 || isMet(b)));
    if (raises > 0) {
      among.forEach((own, b) => own && incumbents.raiseTargets(b, raises));
      await resume(among, raises, effort.fine);
    }
    const isWorthIt = (b: number): boolean => !isLinear(context) && incumbents.missed(b) < FAR_MISS * effort.nearMiss;
    const missing = where(among, (b) => (definition.widensGap || !isMet(b)) && isWorthIt(b));
    if (!missing.includes(1)) continue;
    await restoration.meetTargets(missing, loop.multipliers);
    await offer(missing);
    const restored = where(missing, (b) => loop !== restoration.loop && restoration.levelOf(b) >= 1);
    restored.forEach((own, b) => own && loop.multipliers.adopt(b, restoration.loop.multipliers, iterates.measured));
    await resume(restored, 0, 0);
  }
  return loop;
}

/** Pursues each scenario's goal, and leaves the answers in `incumbents`. The plain search begins from `given` watts. */
export async function pursueGoals(
  context: Context,
  incumbents: Incumbents,
  given?: Float64Array,
): Promise<Omit<Reading, 'power'>> {
  const { batch, chunk } = context;
  let open: Uint8Array = new Uint8Array(batch.scenarios).fill(1);
  // The answer without minimum rates stands if it meets them, nobody is held, and no limit is shared.
  const plain = incumbents.definition.isObjective ? await searchFrom(context, evenTermsOf(context), given) : undefined;
  const { converged = open.slice(), rounds = new Uint32Array(batch.scenarios) } = plain ?? {};
  const iterates = new Iterates(context, rounds);
  if (plain) {
    incumbents.offerUnconstrained(iterates.toWatts(plain.power));
    if (batch.limit)
      incumbents.offer(
        bestInGroups(batch),
        where(open, (b) => hasLimits(batch, b)),
      );
    iterates.warm = batch.limit ? fromWatts(batch, context.scales.unit, incumbents.power) : plain.power;
    open = where(open, (b) => hasLimits(batch, b) || incumbents.goal.holds![b] || !incumbents.meetsMinimums(b));
  }
  if (isLinear(context)) {
    const solved = solveOneTone(incumbents, open);
    open = where(open, (b) => !solved[b]);
  }
  for (const isSmooth of [true, false]) {
    const among = where(open, (b) => chunk.smooth[b] > 0 === isSmooth);
    if (!among.includes(1)) continue;
    const { progress } = await pursue(iterates, incumbents, effortOf(context, isSmooth), among);
    among.forEach((own, b) => own && (converged[b] = Number(progress[b].isConverged)));
  }
  return { converged, rounds };
}
