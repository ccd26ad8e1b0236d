// Chooses the power back-off that serves a goal best. The search runs on a sample of the tones and of the binders, and
// ends on all of them.
import { hasBackOff } from '../channels/back-off.js';
import type { Binder } from '../channels/binder.js';
import { type Direction, tonesOf } from '../channels/profiles.js';
import { InputError } from '../../model/errors.js';
import { goalOf } from '../../model/goals/index.js';
import { seededRandom } from '../../model/random.js';
import { type Goal, resolveSettings } from '../../model/settings.js';
import type { Progress, Solver } from '../../solve/options.js';
import { createSolver } from '../../solve/solver.js';
import { evolve, type Member, type Order, pointsNear, type Search, spreadPoints } from './evolve.js';
import { raisedMinimums } from './hold.js';
import { type Model, modelOf, type Panel, panelsOf, type Score, scoreAll } from './score.js';
import { type BackOff, type Space, spaceOf } from './space.js';

export interface BackOffOptions {
  /** Default `weighted-sum`. Under every goal, fewer missed minimum rates come first. */
  goal?: Goal;
  /** Counts whole bits on each tone. Default false. */
  wholeBits?: boolean;
  /** For one binder: aims at minimum rates that fail in at most this many of 100 other draws of its crosstalk, too. */
  percentile?: number;
  /** Seeds the search. Default 1. */
  seed?: number;
  /** Ends the search early, with the best settings so far. */
  signal?: AbortSignal;
  /** The most CPU threads to use. By default, one for each core. */
  threads?: number;
  /** Counts generations of the search. */
  onProgress?: (progress: Progress) => void;
}

/** The best settings, ready to be spread over a binder. The member of their direction is undefined if off is best. */
export interface BackOffChoice extends BackOff {
  direction: Direction;
  goal: Goal;
  /** What the best settings give, what no back-off gives, and what the first binder's own settings give. */
  scores: { best: Score; off: Score; given?: Score };
  /** How many different settings were tried. */
  candidates: number;
}

/** Sizes of the search. Work is counted in lines times tones, which costs far more than the sums over crosstalk. */
const MEMBERS_PER_AXIS = 6;
const STARTS_PER_MEMBER = 4;
const SAMPLE = { work: 1e4, leastTones: 48, mostTones: 256, generations: 30 };
/** The sample errs by little, so the last generations start this share of each range around its answer. */
const WHOLE = { work: 2e6, generations: 15, share: 0.02, leastMembers: 4 };
const MOST_RAISES = 3;
/** Spreads the phases of the binders' samples evenly, so that their errors cancel. */
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

function settingsOf({ upbo, dpbo }: BackOff): BackOff {
  return { upbo, dpbo };
}

function countLines(binders: readonly Binder[]): number {
  return binders.reduce((sum, { lines }) => sum + lines.length, 0);
}

/** Studies draw their binders at random and take turns between the points of a sweep, so the first are a fair sample. */
function sampleOf(binders: readonly Binder[]): Model[] {
  const affordable = SAMPLE.work / countLines(binders);
  const tones = Math.floor(Math.min(SAMPLE.mostTones, Math.max(SAMPLE.leastTones, affordable)));
  const count = Math.ceil(binders.length * Math.min(1, affordable / tones));
  return binders.slice(0, count).map((binder, i) => modelOf(binder, tones, (0.5 + i * GOLDEN_RATIO) % 1));
}

function checkBinders(binders: readonly Binder[], goal: Goal): Space {
  if (binders.length === 0) throw new InputError('There are no binders. Give at least one.');
  if (binders.some(({ profile }) => profile.direction !== binders[0].profile.direction)) {
    throw new InputError('The binders differ in their direction. Choose the back-off of each direction by itself.');
  }
  if (goalOf(goal).needsMinRates && !binders.some(({ lines }) => lines.some((line) => line.minRateBitPerS))) {
    throw new InputError(`The goal ${goal} needs minimum rates. Give the lines a min-rate.`);
  }
  const space = spaceOf(binders);
  if (typeof space === 'string') throw new InputError(`There is no back-off to choose: ${space}.`);
  return space;
}

async function choose(
  solver: Solver,
  binders: readonly Binder[],
  { signal, onProgress, ...options }: BackOffOptions,
): Promise<BackOffChoice> {
  const aim = resolveSettings(options);
  const { axes, settingsAt } = checkBinders(binders, aim.goal);
  const random = seededRandom(aim.seed);
  const byGoal: Order = (a, b) =>
    a.missed - b.missed || goalOf(aim.goal).sign * (b.goalValue - a.goalValue) || b.meanRateBitPerS - a.meanRateBitPerS;
  const byShortfall: Order = (a, b) => a.shortfall - b.shortfall || byGoal(a, b);

  const size = MEMBERS_PER_AXIS * axes.length;
  const work = tonesOf(binders[0].profile.bands).length * countLines(binders);
  const members = Math.min(size, Math.max(WHOLE.leastMembers, Math.floor(WHOLE.work / work)));
  const generations = Math.max(0, Math.min(WHOLE.generations, Math.floor(WHOLE.work / work / members) - 1));
  const progress = { done: 0, total: SAMPLE.generations + 2 + (generations && generations + 1) };
  const tried = new Set<string>();
  const scorer = (panels: Panel[]): Search['score'] => {
    const known = new Map<string, Score>();
    return async (points) => {
      // Lets a signal or a page have its turn.
      await new Promise((resume) => setTimeout(resume));
      const fresh = [...new Map(points.map((point) => [`${point}`, point]))].filter(([key]) => !known.has(key));
      const candidates = fresh.map(([, point]) => settingsAt(point));
      const scores = fresh.length > 0 ? await scoreAll(solver, panels, candidates, aim) : [];
      fresh.forEach(([key], i) => (known.set(key, scores[i]), tried.add(key)));
      progress.done++;
      onProgress?.({ ...progress });
      return points.map((point) => known.get(`${point}`)!);
    };
  };

  const sample = sampleOf(binders);
  const onSample = scorer([...panelsOf(sample.length, (i) => sample[i], size)]);
  const explore = async (order: Order): Promise<Member> => {
    const starts = spreadPoints(axes, STARTS_PER_MEMBER * size, random);
    return (await evolve({ axes, random, order, score: onSample, signal }, starts, size, SAMPLE.generations))[0];
  };
  const leaders = [await explore(byGoal)];
  // A count of missed rates gives no direction toward a narrow region that meets them all.
  if (leaders[0].score.missed > 0) {
    progress.total += SAMPLE.generations + 1;
    leaders.push(await explore(byShortfall));
  }

  let finalists = leaders.flatMap(({ point }) => [
    point,
    ...pointsNear(axes, point, WHOLE.share, members / leaders.length - 1, random),
  ]);
  let whole: Iterable<Panel> = panelsOf(binders.length, (i) => modelOf(binders[i]), members);
  if (generations > 0) {
    const held = [...whole];
    const score = scorer(held);
    const [found] = await evolve({ axes, random, order: byGoal, score, signal }, finalists, members, generations);
    [whole, finalists] = [held, [found.point]];
  }
  for (const point of finalists) tried.add(`${point}`);

  const [first] = binders;
  const { direction } = first.profile;
  const key = direction === 'up' ? 'upbo' : 'dpbo';
  const present: BackOff[] = [{ [key]: undefined }, ...(hasBackOff(first) ? [{ [key]: first[key] }] : [])];
  const candidates = [...present, ...finalists.map(settingsAt)];
  const scores = await scoreAll(solver, whole, candidates, aim);
  const best = scores.reduce((lead, score, i) => (byGoal(score, scores[lead]) < 0 ? i : lead), 0);
  return {
    ...candidates[best],
    direction,
    goal: aim.goal,
    scores: { best: scores[best], off: scores[0], ...(present.length > 1 && { given: scores[1] }) },
    candidates: tried.size + present.length,
  };
}

/** Chooses again with higher minimums for as long as that helps them hold. The scores are those of the binder as given. */
async function chooseToHold(
  solver: Solver,
  binder: Binder,
  percentile: number,
  options: BackOffOptions,
): Promise<BackOffChoice> {
  let choice = await choose(solver, [binder], options);
  let aimed = binder;
  for (let round = 0; round < MOST_RAISES && !options.signal?.aborted; round++) {
    const raised = await raisedMinimums(solver, { ...binder, ...settingsOf(choice) }, aimed.lines, percentile);
    const next = raised && (await choose(solver, [{ ...binder, lines: raised }], options));
    if (!next || next.scores.best.missed > choice.scores.best.missed) break;
    [aimed, choice] = [
      { ...binder, lines: raised },
      { ...next, candidates: choice.candidates + next.candidates },
    ];
  }
  if (aimed === binder) return choice;
  const panels = panelsOf(1, () => modelOf(binder), 3);
  const [best, off, given] = await scoreAll(
    solver,
    panels,
    [settingsOf(choice), {}, settingsOf(binder)],
    resolveSettings(options),
  );
  return { ...choice, scores: { best, off, ...(choice.scores.given && { given }) } };
}

/** Chooses one UPBO (a, b) for each band, or one DPBO (ESEL, MUS and FMAX), for a binder or for many of one direction. */
export async function chooseBackOff(
  given: Binder | readonly Binder[],
  { threads, percentile, ...options }: BackOffOptions = {},
): Promise<BackOffChoice> {
  const binders = [given].flat();
  // What modems send is a formula, which no GPU would be asked for.
  const solver = await createSolver({ backend: 'simd', threads });
  const isHeld = percentile !== undefined && binders.length === 1;
  const choice = isHeld ? chooseToHold(solver, binders[0], percentile, options) : choose(solver, binders, options);
  return choice.finally(() => solver.dispose());
}
