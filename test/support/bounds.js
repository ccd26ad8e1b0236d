// Random problems with every kind of constraint, and a brute-force search that shares no code with the bound.
import { seededRandom } from '../../src/model/random.js';

/** Set FIPDB_CASES to run the seeded properties of the bound on more cases. */
export const times = (count) => Array.from({ length: count * (process.env.FIPDB_CASES ?? 1) }, (_, seed) => seed);

export const list = (length, make) => Array.from({ length }, (_, i) => make(i));
const sum = (values) => values.reduce((total, value) => total + value, 0);

export function dice(...keys) {
  const random = seededRandom(...keys);
  return { random, chance: (p) => random() < p, decades: (low, high) => 10 ** (low + (high - low) * random()) };
}

/** Each user's bits per symbol under powers [K][N]. */
export function bitsOf({ gain, noise, gapDb = 0, maxBitsPerTone = Infinity, vectoringGroup, cancellationDb }, power) {
  const left = (n, m) =>
    vectoringGroup?.[n] && vectoringGroup[n] === vectoringGroup[m] ? 10 ** (-cancellationDb / 10) : 1;
  return power[0].map((_, n) =>
    sum(
      power.map((own, k) => {
        const heard = noise[k][n] + sum(own.map((watts, m) => (m === n ? 0 : left(n, m) * gain[k][n][m] * watts)));
        return Math.min(maxBitsPerTone, Math.log1p((gain[k][n][n] * own[n]) / heard / 10 ** (gapDb / 10)) / Math.LN2);
      }),
    ),
  );
}

export const KINDS = [
  'plain',
  'masks',
  'cap',
  'fixed',
  'vectoring',
  'exact',
  'shared',
  'dead',
  'targets',
  'max-min',
  'all',
  'whole bits',
  'held',
];

export function randomCase(kind, seed) {
  const { random, chance, decades } = dice(KINDS.indexOf(kind), seed);
  const has = (feature) => kind === feature || (kind === 'all' && chance(0.4));
  const [tones, users] = [1 + (seed % 3), 2 + Math.floor(3 * random())];
  const [coupling, floor] = [decades(-2, 0.5), decades(-4, 0)];
  const problem = {
    gain: list(tones, () => list(users, (n) => list(users, (m) => decades(-1, 0.5) * (m === n ? 1 : coupling)))),
    noise: list(tones, () => list(users, () => floor * decades(-1, 0))),
    budget: list(users, () => decades(-0.5, 0.5)),
    weight: list(users, () => decades(-0.5, 0.5)),
    gapDb: 6 * random(),
  };
  const options = { minRateMode: kind === 'held' ? 'hold' : 'floor', wholeBits: kind === 'whole bits' };
  const isFixed = has('fixed');
  if (has('masks') || isFixed)
    problem.mask = list(tones, () => problem.budget.map((watts) => (watts * decades(0, 0.5)) / tones));
  if (isFixed) problem.fixed = list(users, (n) => Number(n === 0));
  if (has('cap')) problem.maxBitsPerTone = 1 + Math.floor(5 * random());
  if (has('vectoring'))
    Object.assign(problem, { vectoringGroup: list(users, (n) => Number(n < 2)), cancellationDb: 20 });
  if (has('exact')) options.budgetMode = 'exact';
  else if (has('shared'))
    Object.assign(problem, {
      budgetGroup: list(users, (n) => (isFixed && n === 0 ? 0 : 1 + Number(users > 2 && n > 1 && seed % 2 === 1))),
      groupBudget: list(1 + Number(users > 2 && seed % 2 === 1), () => decades(-0.5, 0.3)),
    });
  if (has('dead')) [problem.gain[0][1][1], problem.weight[0]] = [0, 0];
  if (has('max-min')) options.goal = 'max-min';
  if (has('targets') || kind === 'held') {
    const flat = bitsOf(
      problem,
      list(tones, () => problem.budget.map((watts) => watts / tones)),
    );
    problem.minBits = flat.map((bits) => (chance(0.6) ? bits * decades(-0.3, 0.4) : 0));
  }
  return { problem, options };
}

/** Feasible powers near `wanted`, or undefined if scaling does not give any. */
function feasible({ budget, mask, fixed, budgetGroup, groupBudget }, { budgetMode }, wanted) {
  const power = wanted.map((own, k) =>
    own.map((watts, n) => Math.min(fixed?.[n] ? Infinity : watts, mask?.[k][n] ?? Infinity)),
  );
  const spent = (n) => sum(power.map((own) => own[n]));
  const scale = (n, factor) => power.forEach((own) => (own[n] *= factor));
  for (const [n, watts] of budget.entries()) {
    if (!fixed?.[n] && (budgetMode === 'exact' || spent(n) > watts)) scale(n, watts / spent(n));
  }
  groupBudget?.forEach((watts, g) => {
    const members = [...budget.keys()].filter((n) => budgetGroup[n] === g + 1);
    const shared = sum(members.map(spent));
    if (shared > watts) for (const n of members) scale(n, watts / shared);
  });
  return power.every((own, k) => own.every((watts, n) => watts <= (mask?.[k][n] ?? Infinity))) ? power : undefined;
}

/** The highest score that random starts and random moves find. A point is a list of lists of watts. */
export function randomSearch(start, score, { random, chance, decades }, starts = 6, moves = 150) {
  let best = -Infinity;
  for (let i = 0; i < starts; i++) {
    let point = start.map((own) => own.map((watts) => (chance(0.3) ? 0 : watts * decades(-1.5, 0.3))));
    let value = score(point);
    for (let move = 0; move < moves; move++) {
      const size = decades(-2.5, 0.5);
      const changed = (watts, most) =>
        chance(0.1) ? most * decades(-3, 0.3) * chance(0.6) : watts * Math.exp(size * (2 * random() - 1));
      const next = point.map((own, k) => own.map((watts, n) => (chance(0.4) ? changed(watts, start[k][n]) : watts)));
      const found = score(next);
      if (found >= value) [point, value] = [next, found];
    }
    best = Math.max(best, value);
  }
  return best;
}

/** The best value of the goal that brute force finds among powers that meet the minimum rates. It is negative if none do. */
export function bruteForce(problem, options, seed) {
  const { gain, budget, weight, minBits, fixed } = problem;
  const counts = (n) => !fixed?.[n] && gain.some((own) => own[n][n] > 0);
  const score = (wanted) => {
    const power = feasible(problem, options, wanted);
    if (!power) return -Infinity;
    const bits = bitsOf(problem, power);
    const short = sum(bits.map((own, n) => Math.max(0, (minBits?.[n] ?? 0) - own)));
    if (short > 0) return -short;
    if (options.goal !== 'max-min') return sum(bits.map((own, n) => weight[n] * own));
    return Math.min(...bits.filter((_, n) => counts(n))) % Infinity || 0;
  };
  return randomSearch(
    gain.map(() => budget),
    score,
    dice(seed),
  );
}
