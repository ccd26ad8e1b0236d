// Goals, minimum rates and shared budgets. The solver loads this only for a chunk that has one, or whole bits.
import type { Reading, Terms } from '../../backends/backend.js';
import { scenarioOf } from '../../model/batch.js';
import { goalOf } from '../../model/goals/index.js';
import { isAbove, shortfallOf, type Standing } from '../../model/goal-value.js';
import { project } from '../../model/feasible.js';
import { evenSplit } from '../../model/groups.js';
import { userBits } from '../../model/score.js';
import type { Settings } from '../../model/settings.js';
import { type Context, termsOf } from '../search/context.js';
import { DualChunk, startRun } from './dual-chunk.js';
import type { Incumbents } from './incumbents.js';
import { Multipliers } from './multipliers.js';
import { OneTone } from '../../model/goals/one-tone.js';
import { OuterLoop } from './outer-loop.js';

export { Incumbents } from './incumbents.js';

/** How often the targets are raised by what rounding to whole bits lost of them. */
const MOST_RAISES = 4;

/** What the solver does for the goals. */
export interface Services {
  /** The plain search, as it runs without any goal. */
  search(terms: Terms): Promise<Reading>;
  toWatts(power: Float32Array): Float64Array;
}

/**
 * Without a closed form, the best of some points that meet the targets: one `near` an answer that does not, or else
 * those that give what is left to all, or to one user.
 */
function feasiblePoint(
  tone: OneTone,
  incumbents: Incumbents,
  b: number,
  near?: Float64Array,
): Float64Array | undefined {
  const least = tone.hasTargets ? tone.leastPowers() : undefined;
  if (!least) return undefined;
  if (near) return tone.restore(near);
  const scenario = scenarioOf(incumbents.batch, b);
  let best: { own: Float64Array; standing: Standing } | undefined;
  for (const own of [...tone.free.map((n) => tone.raise(least.slice(), n)), tone.widest()]) {
    const watts = own.map((each, n) => (scenario.fixed[n] ? scenario.mask[n] : each));
    const standing = incumbents.standingOf(b, watts, userBits(scenario, watts));
    if (isAbove(standing, best?.standing)) best = { own, standing };
  }
  return best?.own;
}

/** Offers the answers of linear algebra to the open scenarios, and closes those whose answer is exact. */
function solveOneTone(incumbents: Incumbents, settings: Settings, open: Uint8Array, near?: Float64Array): void {
  const { batch } = incumbents;
  const { scenarios, users } = batch;
  if (batch.tones > 1 || settings.budgetMode === 'exact') return;
  const [power, found] = [new Float64Array(batch.noise.length), new Uint8Array(scenarios)];
  const [tone, closedForm] = [new OneTone(batch, settings.wholeBits), goalOf(settings.goal).closedForm];
  for (let b = 0; b < scenarios; b++) {
    if (!open[b]) continue;
    tone.pose(b);
    const own = closedForm
      ? closedForm(tone)
      : feasiblePoint(tone, incumbents, b, near?.subarray(b * users, (b + 1) * users));
    if (own) power.set(own, b * users);
    found[b] = Number(own !== undefined);
  }
  // The margin is a score of its own, which the incumbents keep.
  const isMargin = goalOf(settings.goal).widensGap;
  incumbents.offer(project(batch, power, 'at-most'), found, closedForm && !isMargin);
  for (let b = 0; b < scenarios && closedForm; b++)
    if (found[b] && (isMargin || incumbents.meetsMinimums(b))) open[b] = 0;
}

/** Searches for the weighted sum without minimum rates, in which groups split their budgets evenly. */
function searchUnconstrained(context: Context, services: Services): Promise<Reading> {
  const { batch, scales } = context;
  const terms = termsOf(context, batch.weight);
  const { budget } = evenSplit(batch);
  budget.forEach((watts, i) => {
    if (watts < batch.budget[i])
      terms.allowance[i] = Math.min(terms.allowance[i], watts / scales.unit[i] / batch.tones || 0);
  });
  return services.search(terms);
}

/**
 * Raises what each short user aims at by what it lacks in whole bits, doubled for each earlier raise, since rounding
 * loses another amount each time. Returns whether any was short.
 */
function raiseTargets({ wanted, targets }: Multipliers, incumbents: Incumbents, b: number, raises: number): boolean {
  const { users } = incumbents.batch;
  let isShort = false;
  for (let i = b * users; i < (b + 1) * users; i++) {
    const lack = shortfallOf(targets.bits[i], incumbents.offered[i]);
    if (lack === 0 || targets.isHopeless(i)) continue;
    wanted[i] += (lack + 0.5) * (1 << raises);
    isShort = true;
  }
  return isShort;
}

/** Pursues each scenario's goal, and leaves the answers in `incumbents`. */
export async function pursueGoals(
  context: Context,
  incumbents: Incumbents,
  services: Services,
): Promise<Omit<Reading, 'power'>> {
  const { batch, settings, deadline } = context;
  const open = new Uint8Array(batch.scenarios).fill(1);
  let outcome = { converged: open.slice(), rounds: new Uint32Array(batch.scenarios) } as Omit<Reading, 'power'>;

  let warm: Float32Array | undefined;
  // The answer without minimum rates stands if it meets them, and nobody is held.
  if (goalOf(settings.goal).isObjective) {
    const { power, ...rest } = await searchUnconstrained(context, services);
    incumbents.offerUnconstrained(services.toWatts(power));
    outcome = rest;
    warm = power;
    for (let b = 0; b < batch.scenarios; b++) {
      const isShared = batch.budgetGroup?.subarray(b * batch.users, (b + 1) * batch.users).some(Boolean);
      if (!isShared && !incumbents.goal.holds![b] && incumbents.meetsMinimums(b)) open[b] = 0;
    }
  }
  solveOneTone(incumbents, settings, open);
  if (!open.includes(1)) return outcome;

  const runs = Array.from(open, (isOpen, b) => (isOpen ? startRun(outcome.rounds[b]) : undefined));
  const multipliers = new Multipliers(batch, incumbents.goal, incumbents.targets);
  const dual = new DualChunk(context, multipliers, runs);
  const loops = [true, false].map((isSmooth) => new OuterLoop(dual, isSmooth, warm));
  for (let raises = 0; open.includes(1); raises++) {
    for (const loop of loops) await (raises > 0 ? loop.converge(open) : loop.solve());
    const watts = services.toWatts(await dual.readBest());
    incumbents.offer(watts, open);
    if (batch.tones === 1)
      for (const near of [watts, services.toWatts((await dual.chunk.read(dual.population('iterate'))).power)])
        solveOneTone(incumbents, settings, open.slice(), near);
    if (!settings.wholeBits || goalOf(settings.goal).widensGap || raises === MOST_RAISES || deadline.reason()) break;
    runs.forEach((run, b) => {
      open[b] &&= Number(
        (raises > 0 || run!.standing?.isMet) &&
          !incumbents.meetsMinimums(b) &&
          raiseTargets(multipliers, incumbents, b, raises),
      );
      if (open[b]) [run!.standing, run!.nearest] = [undefined, Infinity];
    });
  }
  runs.forEach((run, b) => {
    if (run) [outcome.converged[b], outcome.rounds[b]] = [Number(run.isConverged), run.rounds];
  });
  return outcome;
}
