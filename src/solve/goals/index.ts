// Goals, minimum rates and limits. The solver loads this only for a chunk that has one, or whole bits.
import type { Reading } from '../../backends/backend.js';
import { hasLimits } from '../../model/limits.js';
import { fromWatts } from '../../model/watts.js';
import type { Incumbents } from '../incumbents.js';
import { searchFrom } from '../plain.js';
import { bestInGroups } from '../search/best-in-group.js';
import { type Context, evenTermsOf } from '../search/context.js';
import { effortOf } from './efforts.js';
import { Iterates, where } from './iterates.js';
import { solveOneTone } from './one-tone.js';
import { Planner } from './planner.js';

export { Incumbents } from '../incumbents.js';

/** Pursues each scenario's goal, and leaves the answers in `incumbents`. The plain search begins from `given` watts. */
export async function pursueGoals(
  context: Context,
  incumbents: Incumbents,
  given?: Float64Array,
): Promise<Omit<Reading, 'power'>> {
  const { batch, chunk, scales } = context;
  let open: Uint8Array = new Uint8Array(batch.scenarios).fill(1);
  // Under limits the plain answer is only the loop's start, which `given` watts could as well make worse. They still count.
  const start = batch.limit && !incumbents.hasDeadline ? undefined : given;
  // The answer without minimum rates stands if it meets them, nobody is held or at a ceiling, and no limit is shared.
  const plain = incumbents.definition.isObjective ? await searchFrom(context, evenTermsOf(context), start) : undefined;
  const { converged = open.slice(), rounds = new Uint32Array(batch.scenarios) } = plain ?? {};
  const iterates = new Iterates(context, rounds);
  if (plain) {
    const limited = where(open, (b) => hasLimits(batch, b));
    incumbents.offerUnconstrained(iterates.toWatts(plain.power));
    if (batch.limit) incumbents.offer(bestInGroups(batch), limited);
    iterates.warm = batch.limit ? fromWatts(batch, scales.unit, incumbents.power) : plain.power;
    open = where(
      open,
      (b) => limited[b] || incumbents.goal.holds![b] || !incumbents.meetsMinimums(b) || incumbents.reachesCeiling(b),
    );
  }
  const solved = solveOneTone(incumbents, open);
  for (const isSmooth of [true, false]) {
    const among = where(open, (b) => !solved[b] && chunk.smooth[b] > 0 === isSmooth);
    if (!among.includes(1)) continue;
    const planner = new Planner(iterates, incumbents, effortOf(context, isSmooth));
    await planner.solve(among);
    among.forEach((own, b) => own && (converged[b] = Number(planner.loop.progress[b].isConverged)));
  }
  return { converged, rounds };
}
