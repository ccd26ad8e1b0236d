// Scores candidate settings with the batch solver: each pair of a binder and a candidate is one of its scenarios.
import { heap } from '../../model/arena.js';
import { expand, type FloatTensor } from '../../model/arrays.js';
import { shortfallOf } from '../../model/goal-value.js';
import { goalOf } from '../../model/goals/index.js';
import type { Settings } from '../../model/settings.js';
import { arraysOf, shapeProblem, sliceProblem } from '../../model/shape.js';
import type { Problem, Solution } from '../../model/types.js';
import type { Solver } from '../../solve/options.js';
import type { BinderTones } from '../channels/back-off.js';
import { backOffModems, type Binder, binderModel } from '../channels/binder.js';
import { findMismatch, stackProblems } from '../channels/stack.js';
import type { BackOff } from './space.js';

export type Aim = Pick<Settings, 'goal' | 'wholeBits'>;

/** What some settings give. Each figure is a mean over the binders, but for `missed`. */
export interface Score {
  /** In the unit of a result's `goalValue`, but with rates in bit/s. */
  goalValue: number;
  /** How many lines, of all binders, miss their minimum rate. */
  missed: number;
  /** The sum of the shares by which a binder's lines miss. */
  shortfall: number;
  meanRateBitPerS: number;
  lowestRateBitPerS: number;
  /** Of a line. */
  meanPowerW: number;
}

/** A binder on all its tones or on evenly spread ones, each of which then stands for `weight` tones. */
export interface Model {
  binder: Binder;
  problem: Problem;
  tones: BinderTones;
  /** Without back-off, [K,N]. */
  mask: Float64Array;
  weight: number;
}

/** The most lines times tones in one call of the solver. It is enough to keep many threads busy. */
const CALL_SIZE = 2 ** 20;

/** `phase`, from 0 to 1, places each picked tone among those that it stands for. */
export function modelOf(given: Binder, mostTones = Infinity, phase = 0.5): Model {
  let weight = 1;
  const sample = (all: readonly number[]): readonly number[] => {
    weight = Math.max(1, all.length / mostTones);
    return weight === 1 ? all : Array.from({ length: mostTones }, (_, i) => all[Math.floor((i + phase) * weight)]);
  };
  // Other operators' modems follow each candidate too, and are not fixed at what they send today.
  const lines = given.lines.map((line) => ({ ...line, isOurs: true }));
  const binder = { ...given, lines, upbo: undefined, dpbo: undefined };
  const { problem, tones } = binderModel(binder, { sample: mostTones < Infinity ? sample : undefined });
  for (const name of ['budget', 'groupBudget', 'limit', 'minBits', 'ceilingBits'] as const)
    problem[name] &&= (problem[name] as number[]).map((value) => value / weight);
  problem.circuitPower &&= (problem.circuitPower as number) / weight;
  const mask = expand(problem.mask as FloatTensor, [tones.frequencyHz.length, lines.length], heap);
  return { binder, problem, tones, mask, weight };
}

function sum(values: Float64Array, from: number, count: number): number {
  let total = 0;
  for (let i = from; i < from + count; i++) total += values[i];
  return total;
}

/** Adds scenario b of a solution to a score. */
function addScore(score: Score, { problem, weight }: Model, aim: Aim, solution: Solution, b: number): void {
  const { tones, users, goalValue, power } = solution;
  const bits = solution.bits.subarray(b * users, (b + 1) * users);
  const toRate = weight * problem.symbolRateHz!;
  const factors: Record<string, number> = { W: weight, bits: toRate, 'bits/W': problem.symbolRateHz! };
  score.goalValue += (factors[goalOf(aim.goal).unit] ?? 1) * goalValue[b];
  (problem.minBits as number[] | undefined)?.forEach((least, n) => {
    const short = shortfallOf(least, bits[n]);
    if (short === 0) return;
    score.missed++;
    score.shortfall += short / least;
  });
  score.meanRateBitPerS += (toRate * sum(bits, 0, users)) / users;
  score.lowestRateBitPerS += toRate * Math.min(...bits);
  score.meanPowerW += (weight * sum(power, b * tones * users, tones * users)) / users;
}

/** Models of one shape as a batch, repeated for as many candidates as a call of the solver takes. */
export class Panel {
  private readonly problem: Problem;
  private readonly masks: Float64Array;
  private readonly width: number;

  constructor(
    readonly models: Model[],
    mostCandidates: number,
  ) {
    const size = models.length * models[0].mask.length;
    this.width = Math.max(1, Math.min(mostCandidates, Math.floor(CALL_SIZE / size)));
    this.problem = stackProblems(Array.from({ length: this.width }, () => models.map(({ problem }) => problem)).flat());
    this.masks = new Float64Array(this.width * size);
  }

  private problemUnder(candidates: BackOff[]): Problem {
    const { models, masks } = this;
    const shaped = sliceProblem(shapeProblem(this.problem), 0, candidates.length * models.length);
    const { scenarios, tones, users } = shaped;
    let first = 0;
    for (const settings of candidates) {
      for (const model of models) {
        const own = masks.subarray(first, first + tones * users);
        own.set(model.mask);
        backOffModems({ ...model.binder, ...settings }, model.tones, own);
        first += own.length;
      }
    }
    const mask = { shape: [scenarios, tones, users], data: masks.subarray(0, first) };
    return { ...this.problem, ...arraysOf(shaped), cancellationDb: shaped.cancellationDb, mask };
  }

  async addScores(solver: Solver, candidates: BackOff[], aim: Aim, scores: Score[]): Promise<void> {
    const { models, width } = this;
    for (let done = 0; done < candidates.length; done += width) {
      const problem = this.problemUnder(candidates.slice(done, done + width));
      // Modems take no notice of minimum rates, so the solver needs them only for a goal's value.
      if (!goalOf(aim.goal).needsMinRates) problem.minBits = 0;
      const add = (solution: Solution, first: number): void => {
        for (let b = 0, row = first; b < solution.scenarios; b++, row++)
          addScore(scores[done + Math.floor(row / models.length)], models[row % models.length], aim, solution, b);
      };
      await solver.stream(problem, add, { goal: aim.goal, wholeBits: aim.wholeBits, algorithm: 'back-off' });
    }
  }
}

/** Gathers models into panels as they come, so that only a few need be held at a time. */
export function* panelsOf(count: number, modelAt: (i: number) => Model, mostCandidates: number): Generator<Panel> {
  let shapes: Model[][] = [];
  for (let i = 0, size = 0; i < count; i++) {
    const model = modelAt(i);
    const alike = shapes.find(([first]) => !findMismatch(first.problem, model.problem));
    if (alike) alike.push(model);
    else shapes.push([model]);
    size += model.mask.length;
    if (size < CALL_SIZE / 4 && i < count - 1) continue;
    for (const models of shapes) yield new Panel(models, mostCandidates);
    [shapes, size] = [[], 0];
  }
}

/** The score of each candidate over the binders of some panels. */
export async function scoreAll(
  solver: Solver,
  panels: Iterable<Panel>,
  candidates: BackOff[],
  aim: Aim,
): Promise<Score[]> {
  const means = { goalValue: 0, shortfall: 0, meanRateBitPerS: 0, lowestRateBitPerS: 0, meanPowerW: 0 };
  const scores = candidates.map((): Score => ({ ...means, missed: 0 }));
  let binders = 0;
  for (const panel of panels) {
    await panel.addScores(solver, candidates, aim, scores);
    binders += panel.models.length;
  }
  for (const score of scores) for (const key of Object.keys(means) as (keyof Score)[]) score[key] /= binders;
  return scores;
}
