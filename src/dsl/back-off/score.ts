// Scores a batch of candidate settings on a binder, in one pass over its gains.
import { goalOf, goalValues } from '../../model/goals/index.js';
import { writtenOut } from '../../model/gains.js';
import { modemPower } from '../../solve/baselines/back-off.js';
import { backOffLimits, type BinderTones } from '../channels/back-off.js';
import { type Binder, binderModel } from '../channels/binder.js';
import { readBatch } from '../../model/batch.js';
import { shortfallOf } from '../../model/goal-value.js';
import { evenSplit } from '../../model/groups.js';
import { BIT_TOLERANCE } from '../../model/score.js';
import type { Settings } from '../../model/settings.js';
import { shapeProblem } from '../../model/shape.js';
import type { Batch } from '../../model/types.js';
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
  batch: Batch;
  tones: BinderTones;
  weight: number;
  symbolRateHz: number;
}

/** Candidates that share each reading of a gain. */
const WIDTH = 4;

/** `phase`, from 0 to 1, places each picked tone among those that it stands for. */
export function modelOf(binder: Binder, mostTones = Infinity, phase = 0.5): Model {
  let weight = 1;
  const sample = (all: readonly number[]): readonly number[] => {
    weight = Math.max(1, all.length / mostTones);
    return weight === 1 ? all : Array.from({ length: mostTones }, (_, i) => all[Math.floor((i + phase) * weight)]);
  };
  const bare = { ...binder, upbo: undefined, dpbo: undefined };
  const { problem, tones } = binderModel(bare, { sample: mostTones < Infinity ? sample : undefined });
  const whole = evenSplit(readBatch(shapeProblem(problem)));
  const [budget, minBits] = [whole.budget, whole.minBits].map((values) => values.map((value) => value / weight));
  return { binder, batch: { ...whole, budget, minBits }, tones: tones(), weight, symbolRateHz: problem.symbolRateHz! };
}

function powerUnder({ binder, batch, tones }: Model, { upbo, dpbo }: BackOff): Float64Array {
  const { users } = batch;
  const mask = new Float64Array(batch.mask.length);
  backOffLimits({ ...binder, upbo, dpbo }, tones).forEach((limit, n) => {
    for (let k = 0; k < limit.length; k++) mask[k * users + n] = limit[k];
  });
  return modemPower({ ...batch, mask });
}

/** Each user's bits, [N], under each of up to `WIDTH` sets of powers. */
function bitsOf(batch: Batch, powers: Float64Array[], wholeBits: boolean): Float64Array[] {
  const { tones, users, noise, gap, maxBitsPerTone } = batch;
  const gain = writtenOut(batch);
  const [p0, p1 = p0, p2 = p0, p3 = p0] = powers;
  const bits = powers.map(() => new Float64Array(users));
  const heard = new Float64Array(WIDTH);
  for (let first = 0; first < tones * users; first += users) {
    for (let n = 0, i = first; n < users; n++, i++) {
      let s0 = 0, s1 = 0, s2 = 0, s3 = 0; // prettier-ignore
      for (let j = first, at = i * users; j < first + users; j++, at++) {
        const coupling = j === i ? 0 : gain[at];
        s0 += coupling * p0[j];
        s1 += coupling * p1[j];
        s2 += coupling * p2[j];
        s3 += coupling * p3[j];
      }
      heard[0] = s0;
      heard[1] = s1;
      heard[2] = s2;
      heard[3] = s3;
      for (let c = 0; c < powers.length; c++) {
        const sinr = (gain[i * users + n] * powers[c][i]) / (gap * (noise[i] + heard[c]));
        const loaded = Math.min(maxBitsPerTone, Math.log(1 + sinr) / Math.LN2);
        bits[c][n] += wholeBits ? Math.floor(loaded + BIT_TOLERANCE) : loaded;
      }
    }
  }
  return bits;
}

function sum(values: Float64Array): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

function scoreOf({ batch, weight, symbolRateHz }: Model, aim: Aim, bits: Float64Array, power: Float64Array): Score {
  const toRate = weight * symbolRateHz;
  const unit = { dB: 1, W: weight, bits: toRate }[goalOf(aim.goal).unit];
  const short = batch.minBits.map((least, n) => least && shortfallOf(least, bits[n]) / least);
  return {
    goalValue: unit * goalValues(batch, aim, bits, power)[0],
    missed: short.filter(Boolean).length,
    shortfall: sum(short),
    meanRateBitPerS: (toRate * sum(bits)) / batch.users,
    lowestRateBitPerS: toRate * Math.min(...bits),
    meanPowerW: (weight * sum(power)) / batch.users,
  };
}

/** The score of each candidate over `count` binders. Only one model is needed at a time. */
export function scoreAll(count: number, modelAt: (i: number) => Model, candidates: BackOff[], aim: Aim): Score[] {
  const totals: Score[] = [];
  for (let i = 0; i < count; i++) {
    const model = modelAt(i);
    for (let first = 0; first < candidates.length; first += WIDTH) {
      const powers = candidates.slice(first, first + WIDTH).map((settings) => powerUnder(model, settings));
      bitsOf(model.batch, powers, aim.wholeBits).forEach((bits, c) => {
        const score = scoreOf(model, aim, bits, powers[c]);
        const total = (totals[first + c] ??= {} as Score);
        for (const key of Object.keys(score) as (keyof Score)[]) {
          total[key] = (total[key] ?? 0) + score[key] / (key === 'missed' ? 1 : count);
        }
      });
    }
  }
  return totals;
}
