// Turns a binder's optimised spectra and its back-off into profiles for a DSLAM.
import { InputError } from '../../model/errors.js';
import { STARVED_SHARE } from '../../model/goal-value.js';
import { goalOf, goalValues } from '../../model/goals/index.js';
import { objectives, sumOverTones, userBits } from '../../model/score.js';
import type { Settings } from '../../model/settings.js';
import type { Solver } from '../../solve/options.js';
import { type Binder, binderProblem } from '../channels/binder.js';
import { DEFAULT_DRAWS } from '../channels/draws.js';
import { type PortProfile, portsOf } from '../channels/ports/codes.js';
import type { ExportFile, LineRates } from '../channels/ports/export-file.js';
import { type Plan, planMasks } from './plan.js';
import { backOffProfiles, joinProfiles } from './profiles.js';
import { type PromiseOptions, Promises } from './promises.js';

/** One direction of what is exported. */
export interface Subject {
  binder: Binder;
  settings: Settings;
}

export interface ExportOptions extends Partial<PromiseOptions> {
  /** What shares a mask. With none, only the back-off is written. */
  masksPer?: 'line' | 'group';
  /** Takes masks that leave a line next to nothing, which are otherwise refused. */
  allowsStarving?: boolean;
  /** Takes masks even if today's spectra do better, for a caller that judges them by itself. */
  allowsWorse?: boolean;
  signal?: AbortSignal;
}

/** How one direction does under some spectra. */
export interface Score {
  /** In bit/s, for each line. */
  rates: Float64Array;
  /** The weighted sum of the rates. */
  objective: number;
  /** In bit/s, watts, dB or bit/J. */
  goalValue: number;
  watts: number;
}

/** In the binder's own draw of the crosstalk. */
export interface Scores extends Subject {
  /** What modems send under the back-off alone. */
  today: Score;
  optimised?: Score;
  masks?: Score;
  /** Whether today's spectra do better than the best masks that were found, which are then left out. */
  isTodayBetter?: boolean;
}

export interface Export extends ExportFile {
  scores: Scores[];
}

/** A line that keeps less than this share of today's rate is as good as out of service. */
const LEAST_KEPT_SHARE = 0.1;
const MOST_NAMED = 3;

/** A line that gets its minimum rate has what was asked for it. */
function checkStarving({ binder, today, masks = today }: Scores): void {
  const mean = masks.rates.reduce((sum, rate) => sum + rate) / masks.rates.length;
  const starved = binder.lines.flatMap(({ name, minRateBitPerS }, n) => {
    const [before, after] = [today.rates[n], masks.rates[n]];
    const least = Math.max(LEAST_KEPT_SHARE * before, Math.min(STARVED_SHARE * mean, before / 2));
    if (after >= Math.min(least, minRateBitPerS || Infinity)) return [];
    return `${name} from ${(before / 1e6).toFixed(2)} to ${(after / 1e6).toFixed(2)} Mbit/s`;
  });
  if (starved.length === 0) return;
  const more = starved.length > MOST_NAMED ? `, and ${starved.length - MOST_NAMED} more lines as far` : '';
  throw new InputError(
    `The masks would take ${starved.slice(0, MOST_NAMED).join(', ')}${more} ${binder.profile.direction}stream, so nothing is ` +
      'written. Give each such line a min-rate that all can have at once, or use --goal proportional-fair. ' +
      'To cut them off, add --allow-starving.',
  );
}

/** Rounded down to a whole bit/s. */
function megabits(bitPerS?: number): number | undefined {
  return bitPerS === undefined ? undefined : Math.floor(bitPerS + 1e-3) / 1e6;
}

/** Masks may add this much to the shares by which promises are missed, which is as much as they lose by being coarse. */
const SLIGHT_SHORTFALL = 0.01;

/** Whether today's spectra keep more promises than masks. If they keep as many, whether they miss the rest by less, or serve the goal better. */
function isTodayAhead(promises: Promises, settings: Settings, today: Plan, masks: Plan): boolean {
  const { batch, lines } = promises;
  const goal = goalOf(settings.goal);
  // A line that is held at its minimum gives up rate by design, so the weights are those that the solver pursues.
  const { weight } = goal.isObjective ? goal.pursue(batch, Uint8Array.from(batch.weight).fill(1), settings) : batch;
  const [before, after] = [today, masks].map(({ held, sent }) => {
    const missed = lines.map((n) => promises.shareMissed(held!, n));
    const [value] = goalValues({ ...batch, weight }, settings, userBits(batch, sent), sent);
    return { misses: missed.filter(Boolean).length, shortfall: missed.reduce((a, b) => a + b, 0), value };
  });
  if (before.misses !== after.misses) return before.misses < after.misses;
  return before.shortfall + SLIGHT_SHORTFALL < after.shortfall || goal.sign * (before.value - after.value) > 0;
}

interface Direction {
  profiles: PortProfile[];
  scores: Scores;
  rates: LineRates[];
}

async function exportDirection(
  subject: Subject,
  solver: Solver,
  options: ExportOptions & PromiseOptions,
): Promise<Direction> {
  const { settings } = subject;
  // New masks take the place of any that the binder was given.
  const binder = { ...subject.binder, ports: undefined };
  const { direction } = binder.profile;
  const problem = binderProblem(binder);
  const promises = new Promises(binder, problem, options);
  const backOff = backOffProfiles(binder);
  const withBackOff = (masks: PortProfile[]): PortProfile[] => {
    const replaced = new Set(binder.backOffBinds === false ? masks.flatMap(({ lines }) => lines) : []);
    return [...masks, ...backOff.filter(({ lines }) => !replaced.has(lines[0]))];
  };
  const sentUnder = async (masks: PortProfile[]): Promise<Float64Array> => {
    const readBack = binderProblem({ ...binder, ports: portsOf(withBackOff(masks), direction) });
    return (await solver.solve(readBack, { algorithm: 'back-off' })).power;
  };
  const { masksPer, signal } = options;
  const fitted =
    masksPer && (await planMasks({ binder, problem, settings, promises, solver, signal, sentUnder }, masksPer));

  const { batch } = promises;
  const symbolRateHz = problem.symbolRateHz!;
  const scoreOf = (power: Float64Array): Score => {
    const bits = userBits(batch, power);
    return {
      rates: bits.map((own) => own * symbolRateHz),
      objective: objectives(batch, bits)[0] * symbolRateHz,
      goalValue:
        goalValues(batch, settings, bits, power)[0] *
        (goalOf(settings.goal).unit.startsWith('bits') ? symbolRateHz : 1),
      watts: sumOverTones(batch, power).reduce((sum, watts) => sum + watts),
    };
  };
  const today = await sentUnder([]);
  const asToday = { masks: [], optimised: fitted?.optimised ?? today, sent: today, held: promises.heldUnder(today) };
  const isTodayBetter = fitted && !options.allowsWorse && isTodayAhead(promises, settings, asToday, fitted);
  const { masks, optimised, sent, held } = !fitted || isTodayBetter ? asToday : fitted;
  const scores: Scores = {
    ...subject,
    today: scoreOf(today),
    ...(fitted && { optimised: scoreOf(optimised), masks: scoreOf(sent), isTodayBetter }),
  };
  const rates = binder.lines.map(({ name, minRateBitPerS }, n): LineRates => ({
    line: name,
    direction,
    ...(held &&
      minRateBitPerS && {
        promised: minRateBitPerS / 1e6,
        holds: promises.holds(held, n),
        shareHeld: promises.shareHeld(held, n),
        atPercentile: megabits(promises.rateAt(held.bits[n], n) * symbolRateHz),
      }),
    optimised: megabits(scores.optimised?.rates[n]),
    masks: megabits(scores.masks?.rates[n]),
    backOff: megabits(scores.today.rates[n]),
  }));
  return { profiles: withBackOff(masks), scores, rates };
}

/** Takes each direction of one binder. */
export async function exportBinder(subjects: Subject[], solver: Solver, given: ExportOptions): Promise<Export> {
  const names = subjects[0].binder.lines.map(({ name }) => name);
  const repeated = names.find((name, n) => names.indexOf(name) < n);
  if (repeated !== undefined) throw new InputError(`Two lines are named ${repeated}. Give each its own name.`);
  const { goal } = subjects[0].settings;
  if (goalOf(goal).needsMinRates && !subjects.some(({ binder }) => binder.lines.some((line) => line.minRateBitPerS)))
    throw new InputError(`The goal ${goal} needs minimum rates. Give the lines a min-rate.`);
  const { draws = DEFAULT_DRAWS.draws, percentile = DEFAULT_DRAWS.percentile, seed = DEFAULT_DRAWS.seed } = given;
  const directions: Direction[] = [];
  for (const subject of subjects) {
    directions.push(await exportDirection(subject, solver, { ...given, draws, percentile, seed }));
    if (!given.allowsStarving) checkStarving(directions.at(-1)!.scores);
  }
  const profiles = joinProfiles(directions.flatMap((each) => each.profiles));
  if (profiles.length === 0 && !directions.some(({ scores }) => scores.masks)) {
    throw new InputError(
      given.masksPer
        ? 'Every line is fixed or stays as it is, so there is nothing to export.'
        : 'The binder has no upbo or dpbo in its direction. Choose them with fipdb back-off.',
    );
  }
  const rates = directions.flatMap((each) => each.rates);
  const judged = rates.some(({ promised }) => promised) ? { draws, percentile } : undefined;
  return { profiles, rates, judged, scores: directions.map(({ scores }) => scores) };
}
