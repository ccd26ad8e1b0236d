// Goals, minimum rates and shared budgets. The solver loads this only for a chunk that has one, or whole bits.
import type { Chunk, Reading, Terms } from '../backends/backend.js';
import { shortfallOf } from '../problem/goal-value.js';
import { project } from '../problem/feasible.js';
import { evenSplit } from '../problem/groups.js';
import type { UserScales } from '../problem/scales.js';
import { userBits } from '../problem/score.js';
import type { Settings } from '../problem/settings.js';
import { type Context, termsOf } from '../search/context.js';
import { DualChunk, type Run, startRun } from './dual-chunk.js';
import { sum } from './goal.js';
import type { Aim, Incumbents } from './incumbents.js';
import { Multipliers } from './multipliers.js';
import { OneTone } from './one-tone.js';
import { OuterLoop, type WarmStart } from './outer-loop.js';

export { Incumbents } from './incumbents.js';

/** How often the targets are raised by what rounding to whole bits lost of them. */
const MOST_RAISES = 4;

/** The share of all bits that an answer may be from its targets, and still be a better start than silence. */
const NEAR_SHARE = 0.07;

/** What the solver does for the goals. */
export interface Services {
  /** The plain search, as it runs without any goal. */
  search(terms: Terms): Promise<Reading>;
  toWatts(power: Float32Array): Float64Array;
  /** Releases the chunk, and loads it again with other scales. */
  reload(scales: UserScales): Promise<Chunk>;
}

/**
 * Without a closed form, the best of some points that meet the targets: one `near` an answer that does not, or else
 * those that give what is left to all, or to one user.
 */
function feasiblePoint(tone: OneTone, aim: Aim, near?: Float64Array): Float64Array | undefined {
  const { scenario, goal, targets, plugged } = aim;
  const least = tone.hasTargets ? tone.leastPowers() : undefined;
  if (!least) return undefined;
  const free = plugged.filter((n) => !scenario.fixed[n]);
  if (near) return tone.restore(near, free);
  const points = [...free.map((n) => tone.raise(least.slice(), n)), tone.widest(free.filter((n) => targets.bits[n]))];
  const merits = points.map((own) => {
    const watts = own.map((each, n) => (scenario.fixed[n] ? scenario.mask[n] : each));
    return goal.merit({ bits: userBits(scenario, watts), watts });
  });
  return points[merits.indexOf(Math.max(...merits))];
}

/** Offers the answers of linear algebra to the open scenarios, and closes those whose answer is exact. */
function solveOneTone(incumbents: Incumbents, settings: Settings, open: Uint8Array, near?: Float64Array): void {
  const { batch, aims } = incumbents;
  const { users } = batch;
  if (batch.tones > 1 || settings.budgetMode === 'exact') return;
  const power = new Float64Array(batch.noise.length);
  const tone = new OneTone(users);
  const found = open.map((isOpen, b) => {
    if (!isOpen) return 0;
    const { scenario, goal, targets, plugged } = aims[b];
    tone.pose(scenario, settings.wholeBits ? targets.bits.map(Math.ceil) : targets.bits, plugged);
    const own = goal.exact
      ? goal.exact(tone)
      : feasiblePoint(tone, aims[b], near?.subarray(b * users, (b + 1) * users));
    if (own) power.set(own, b * users);
    return Number(own !== undefined);
  });
  incumbents.offer(project(batch, power, 'at-most'), found);
  found.forEach((isFound, b) => {
    if (isFound && aims[b].goal.exact && (settings.goal === 'max-margin' || incumbents.meetsTargets(b))) open[b] = 0;
  });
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

/** Whether the answer without minimum rates is near enough to them to start from. */
function isNear({ targets, goal }: Aim, bits: Float64Array): boolean {
  const distance = targets.bits.map((target, n) =>
    goal.holds && target ? Math.abs(target - bits[n]) : shortfallOf(target, bits[n]),
  );
  return sum(distance) < NEAR_SHARE * sum(bits);
}

/** Raises what each short user aims at by what it lacks in whole bits. Returns whether any was short. */
function raiseTargets({ multipliers }: Run, bits: Float64Array): boolean {
  const { wanted, targets } = multipliers;
  const lacking = targets.bits.map((target, n) => (targets.isHopeless[n] ? 0 : shortfallOf(target, bits[n])));
  lacking.forEach((lack, n) => (wanted[n] += lack && lack + 0.5));
  return lacking.some(Boolean);
}

/** Pursues each scenario's goal, and leaves the answers in `incumbents`. */
export async function pursueGoals(
  context: Context,
  incumbents: Incumbents,
  services: Services,
): Promise<Omit<Reading, 'power'>> {
  const { batch, settings, deadline } = context;
  const { aims } = incumbents;
  const open = new Uint8Array(batch.scenarios).fill(1);
  let outcome = { converged: open.slice(), rounds: new Uint32Array(batch.scenarios) } as Omit<Reading, 'power'>;

  let warm: WarmStart | undefined;
  // The answer without minimum rates stands if it meets them and all weights count.
  if (settings.goal === 'weighted-sum') {
    const { power, ...rest } = await searchUnconstrained(context, services);
    incumbents.offerUnconstrained(services.toWatts(power));
    outcome = rest;
    warm = { power, among: open.map((_, b) => Number(isNear(aims[b], incumbents.offered(b)))) };
    aims.forEach(({ goal, isShared }, b) => (open[b] = Number(isShared || goal.holds || !incumbents.meetsTargets(b))));
  }
  solveOneTone(incumbents, settings, open);
  if (!open.includes(1)) return outcome;

  const runs = aims.map(({ scenario, goal, targets }, b) =>
    open[b] ? startRun(new Multipliers(scenario, goal, targets), outcome.rounds[b]) : undefined,
  );
  const loop = new OuterLoop(new DualChunk(context, runs, services.reload), warm);
  await loop.solve();
  for (let raises = 0; open.includes(1); raises++) {
    if (raises > 0) await loop.converge(open);
    const watts = services.toWatts(await loop.read());
    incumbents.offer(watts, open);
    if (batch.tones === 1)
      for (const near of [watts, services.toWatts(await loop.readLatest())])
        solveOneTone(incumbents, settings, open.slice(), near);
    if (!settings.wholeBits || settings.goal === 'max-margin' || raises === MOST_RAISES || deadline.reason()) break;
    runs.forEach((run, b) => {
      open[b] &&= Number(
        run!.standing?.isMet && !incumbents.meetsTargets(b) && raiseTargets(run!, incumbents.offered(b)),
      );
      if (open[b]) run!.standing = undefined;
    });
  }
  runs.forEach((run, b) => {
    if (run) [outcome.converged[b], outcome.rounds[b]] = [Number(run.isConverged), run.rounds];
  });
  return outcome;
}
