// Masks near optimised spectra lose rates that were promised, so a local search then moves their breakpoints and
// carriers by the goal itself. Every mask that it visits is one that the equipment takes.
import { setImmediate } from 'node:timers/promises';
import { modemPower } from '../../solve/baselines/back-off.js';
import { goalOf } from '../../model/goals/index.js';
import { marginsDb, shortfallOf } from '../../model/goal-value.js';
import { bitLoading, sumOverTones, userBits } from '../../model/score.js';
import type { Settings } from '../../model/settings.js';
import type { Batch } from '../../model/types.js';
import { fromDb } from '../../model/units.js';
import { withoutIdlePoints } from './breakpoints.js';
import { CellModel, cutIntoCells, type Cell } from './cell-model.js';
import { Floors, type Outcome, type Value, valueOf } from './merit.js';
import { movesOf } from './moves.js';
import { type Channel, type Draft, type MaskGroup, Port } from './port.js';
import type { Mask } from '../channels/ports/rules.js';

/** Eight for each breakpoint. */
const CELLS = 256;
const MOST_SWEEPS = 40;
/** A sweep that gains less than this share of the goal is the last, if the floors hold. */
const TOLERANCE = 2e-4;
/** Masks that lose more than this share of the goal are searched for again, from the other side of each steep step. */
const NEAR_ENOUGH = 0.005;
/** A smaller gain may be rounding. */
const LEAST_GAIN = 1e-9;
/**
 * A floor that the optimised spectra miss is lowered to this `share` of their rate, to spare the floors that can hold. Each
 * percent of that rate is still worth `weight` percent of the goal, or least power would take it all.
 */
const MISSED = { share: 0.9, weight: 10 };

function outcomeOf(batch: Batch, power: Float64Array): Outcome {
  return { bits: userBits({ ...batch, ceilingBits: undefined }, power), watts: sumOverTones(batch, power) };
}

/** No cell spans a gap between tones, the edge of a line's band, or the end of the tones that cannot be shaped. */
function cellsOf({ batch, frequencyHz, toneSpacingHz }: Channel, groups: MaskGroup[]): Cell[] {
  const { tones, users, mask } = batch;
  const differs = (k: number, { lines, rules }: MaskGroup): boolean => {
    const shapedFromHz = rules.firstShaped * rules.unitHz;
    if (frequencyHz[k - 1] < shapedFromHz && frequencyHz[k] >= shapedFromHz) return true;
    return lines.some((n) => mask[k * users + n] > 0 !== mask[(k - 1) * users + n] > 0);
  };
  const isEdge = (k: number): boolean =>
    frequencyHz[k] - frequencyHz[k - 1] > 1.5 * toneSpacingHz || groups.some((group) => differs(k, group));
  return cutIntoCells(tones, CELLS, isEdge);
}

/** Tries every move once on one mask, and keeps those that gain. */
function improve(port: Port, draft: Draft, model: CellModel, merit: Value): Draft {
  let best = merit(model);
  for (const move of movesOf(port, draft)) {
    for (let size = 1; ; size *= 2) {
      const moved = move(draft, size);
      if (!moved) break;
      const sent = port.sentOnCells(moved);
      const value = merit(model.change(port.lines, sent, false));
      if (!(value > best + LEAST_GAIN && port.allows(moved))) break;
      model.change(port.lines, sent, true);
      [draft, best] = [moved, value];
    }
  }
  return draft;
}

/** Masks for every port, and how they do on all tones. */
interface Candidate {
  drafts: Draft[];
  bits: Float64Array;
  value: number;
  shortfall: number;
}

interface Search {
  /** Its masks are the optimised powers, which the lines without a port keep. */
  batch: Batch;
  cells: Cell[];
  ports: Port[];
  value: Value;
  /** Bits per symbol, [N]. */
  floors: Float64Array;
  signal?: AbortSignal;
}

function better(a: Candidate | undefined, b: Candidate): Candidate {
  return a && (a.shortfall < b.shortfall || (a.shortfall === b.shortfall && a.value >= b.value)) ? a : b;
}

/** Improves one mask after another until none gains, and returns the best that it met. */
async function ascend(search: Search, start: Draft[]): Promise<Candidate> {
  const { batch, cells, ports, value, signal } = search;
  const drafts = [...start];
  const floors = new Floors(search.floors);
  const model = new CellModel(batch, cells);
  const lines = [...Array(batch.users).keys()];
  const powers = lines.map((n): Float64Array =>
    Float64Array.from(cells, ({ middle }) => batch.mask[middle * batch.users + n]),
  );
  ports.forEach((port, g) => port.sentOnCells(drafts[g]).forEach((sent, i) => (powers[port.lines[i]] = sent)));
  for (const n of lines) model.change([n], [powers[n]], true);

  const limited = { ...batch, mask: batch.mask.slice(), budget: batch.budget.slice() };
  let best: Candidate | undefined;
  for (let sweep = 0, last = -Infinity; ; sweep++) {
    // Judge the masks on all tones, and correct the cells' rates by that.
    ports.forEach((port, g) => port.putLimits(drafts[g], limited));
    const outcome = outcomeOf(batch, modemPower(limited));
    model.bits.set(outcome.bits);
    const now = {
      drafts: [...drafts],
      bits: outcome.bits,
      value: value(outcome),
      shortfall: floors.shortfall(outcome.bits),
    };
    best = better(best, now);
    const hasConverged = now.shortfall === 0 && Math.abs(now.value - last) < TOLERANCE;
    if (hasConverged || sweep === MOST_SWEEPS || signal?.aborted) return best;
    last = now.value;

    if (sweep > 0) floors.update(outcome.bits);
    const merit: Value = (trial) => value(trial) - floors.cost(trial.bits);
    ports.forEach((port, g) => (drafts[g] = improve(port, drafts[g], model, merit)));
    await setImmediate();
  }
}

/** A mask for each group, and each line's bits under them. */
export interface Fit extends Candidate {
  masks: Mask[];
}

/** The search for masks near optimised powers, [K,N], in a batch without shared budgets. Lines in no group keep theirs. */
export class MaskSearch {
  private readonly search: Search;
  private readonly plannedValue: number;

  constructor(channel: Channel, groups: MaskGroup[], power: Float64Array, settings: Settings, signal?: AbortSignal) {
    // The most margin is the most rate at a gap that is wider by it, and there the goal stands in for the floors.
    const spareDb = goalOf(settings.goal).widensGap ? Math.max(0, marginsDb(channel.batch, power)[0]) : 0;
    const batch = { ...channel.batch, gap: channel.batch.gap * fromDb(spareDb) };
    const cells = cellsOf(channel, groups);
    const planned = outcomeOf(batch, power);
    const ports = groups.map((group) => new Port(group, { ...channel, batch }, cells));
    const rates = userBits(batch, power);
    const missed = [...rates.keys()].filter((n) => rates[n] > 0 && shortfallOf(batch.minBits[n], rates[n]) > 0);
    const ofGoal = valueOf(batch, settings, planned);
    const lost = ({ bits }: Outcome): number => missed.reduce((sum, n) => sum + Math.max(0, 1 - bits[n] / rates[n]), 0);
    const value: Value = (outcome) => ofGoal(outcome) - MISSED.weight * lost(outcome);
    const floors = batch.minBits.map((bits, n) =>
      spareDb > 0 ? 0 : shortfallOf(bits, rates[n]) ? MISSED.share * rates[n] : bits,
    );
    this.search = { batch: { ...batch, mask: power }, cells, ports, value, floors, signal };
    this.plannedValue = value(planned);
  }

  private withMasks(candidate: Candidate): Fit {
    const masks = this.search.ports.map((port, g) => {
      const mask = port.maskOf(candidate.drafts[g]);
      return { ...mask, points: withoutIdlePoints(mask.points, port.pinned) };
    });
    return { ...candidate, masks };
  }

  async fit(): Promise<Fit> {
    const { batch, ports } = this.search;
    const loading = bitLoading(batch, batch.mask);
    const from = (cutsPeaks: boolean): Promise<Candidate> =>
      ascend(
        this.search,
        ports.map((port) => port.fit(batch.mask, loading, cutsPeaks)),
      );
    const first = await from(false);
    const isNear = first.shortfall === 0 && first.value >= this.plannedValue - NEAR_ENOUGH;
    return this.withMasks(isNear ? first : better(first, await from(true)));
  }

  /** Searches on from a fit, with higher floors for some lines. */
  async raise({ drafts }: Fit, floors: [line: number, bits: number][]): Promise<Fit> {
    for (const [n, bits] of floors) this.search.floors[n] = Math.max(this.search.floors[n], bits);
    return this.withMasks(await ascend(this.search, drafts));
  }
}
