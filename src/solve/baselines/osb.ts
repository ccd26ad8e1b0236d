import { project } from '../../model/feasible.js';
import { interferenceAt } from '../../model/gains.js';
import { objectives, sumOverTones, userBits } from '../../model/score.js';
import type { Baseline } from './baseline.js';
import { Ellipsoid } from './ellipsoid.js';
import { type Model, nats } from './model.js';
import { type Terms, ToneSearch } from './tone-search.js';

export const OSB_MAX_USERS = 4;

/** How far a minimum rate's multiplier may exceed the largest objective. */
const TARGET_REACH = 1000;
/** How hard the mixture is drawn to its constraints, beside the multipliers. */
const STIFFNESS = 1;

/** A budget or a minimum rate. Its multiplier is counted for the whole of it, in weighted nats. */
interface Constraint {
  user: number;
  isTarget: boolean;
  /** The budget, or the minimum rate in nats. */
  size: number;
}

function listConstraints({ controlled, budget, minBits }: Model): Constraint[] {
  const budgets = controlled.map((user) => ({ user, isTarget: false, size: budget[user] }));
  const targets = Array.from(minBits, (bits, user) => ({ user, isTarget: true, size: bits * Math.LN2 }));
  return [...budgets, ...targets.filter(({ size }) => size > 0)];
}

/** A budget's multiplier is a cost of power, and a minimum rate's adds to its user's weight. */
function termsOf(model: Model, constraints: Constraint[], multipliers: Float64Array): Terms {
  const terms = { weight: model.weight.slice(), cost: new Float64Array(model.users) };
  constraints.forEach(({ user, isTarget, size }, c) => {
    terms[isTarget ? 'weight' : 'cost'][user] += multipliers[c] / size;
  });
  return terms;
}

/** The share of each constraint that is to spare, given each user's nats and power. It is the dual's subgradient. */
function slackOf(constraints: Constraint[], rate: Float64Array, spent: Float64Array): Float64Array {
  return Float64Array.from(constraints, ({ user, isTarget, size }) =>
    isTarget ? rate[user] / size - 1 : 1 - spent[user] / size,
  );
}

function userNats(model: Model, power: Float64Array): Float64Array {
  return userBits(model, power).map((bits) => bits * Math.LN2);
}

/** The weighted nats if all users sent their masks without crosstalk. No budget's multiplier exceeds this. */
function objectiveCeiling(model: Model): number {
  const { mask, noise, weight, users } = model;
  return mask.reduce((sum, most, i) => sum + weight[i % users] * nats(model, most, noise[i]), 0) || 1;
}

/**
 * Tones that are alike all switch at the same multipliers, so no single answer of the search need be near the
 * budgets. This copies tones of `answer` into `mixture` wherever that raises the augmented Lagrangian.
 */
function mix(
  model: Model,
  mixture: Float64Array,
  answer: Float64Array,
  merit: (rate: Float64Array, spent: Float64Array) => number,
): void {
  const { tones, users } = model;
  let rate = userNats(model, mixture);
  let spent = sumOverTones(model, mixture);
  let best = merit(rate, spent);
  for (let k = 0; k < tones; k++) {
    const natsIn = (power: Float64Array, n: number): number =>
      nats(model, power[k * users + n], interferenceAt(model, power, k * users + n));
    const nextRate = rate.map((sum, n) => sum + natsIn(answer, n) - natsIn(mixture, n));
    const nextSpent = spent.map((sum, n) => sum + answer[k * users + n] - mixture[k * users + n]);
    const next = merit(nextRate, nextSpent);
    if (next <= best) continue;
    [rate, spent, best] = [nextRate, nextSpent, next];
    mixture.set(answer.subarray(k * users, (k + 1) * users), k * users);
  }
}

/**
 * Optimal spectrum balancing. Multipliers on the budgets and minimum rates split the problem by tone, each tone is
 * searched exhaustively, and the ellipsoid method minimises the dual. An iteration tries one set of multipliers.
 */
export const osb: Baseline = {
  maxRounds: 3000,
  tolerance: 1e-5,
  aimsAtTargets: true,
  begin({ model, settings, power, offer }) {
    const constraints = listConstraints(model);
    const isEquality = constraints.map(({ isTarget }) => !isTarget && settings.budgetMode === 'exact');
    const search = new ToneSearch(model);
    const mixture = power.slice();
    const ceiling = objectiveCeiling(model);
    const reach = constraints.some(({ isTarget }) => isTarget) ? TARGET_REACH : 1;
    const dual = new Ellipsoid(constraints.length, reach * ceiling);
    const multipliers = dual.centre;
    const firstNegative = (): number => multipliers.findIndex((value, c) => value < 0 && !isEquality[c]);

    const merit = (rate: Float64Array, spent: Float64Array): number =>
      slackOf(constraints, rate, spent).reduce(
        (sum, slack, c) => sum + multipliers[c] * slack - STIFFNESS * Math.abs(multipliers[c]) * slack ** 2,
        objectives(model, rate)[0],
      );

    return function* () {
      const terms = termsOf(model, constraints, multipliers);
      for (let k = 0; k < model.tones; k++) yield search.maximise(k, terms);
      mix(model, mixture, search.power, merit);
      offer(mixture);
      power.set(search.power);
      project(model, power, settings.budgetMode);

      const rate = userNats(model, search.power);
      const uncertainty = dual.cut(slackOf(constraints, rate, sumOverTones(model, search.power)));
      for (let c = firstNegative(); c >= 0; c = firstNegative()) {
        if (dual.cut(multipliers.map((_, other) => (other === c ? -1 : 0))) < -multipliers[c]) return 0;
      }
      return uncertainty / (objectives(model, rate)[0] || ceiling);
    };
  },
};
