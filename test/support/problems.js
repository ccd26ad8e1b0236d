// Seeded problems as nested arrays, and a judge that shares no code with src/.

export function generator(seed) {
  let state = (seed * 2654435761 + 12345) % 2147483647 || 1;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

export const list = (length, item) => Array.from({ length }, (_, i) => item(i));
export const sum = (values) => values.reduce((total, value) => total + value, 0);

/**
 * Every array at its full shape. Smooth channels fall off with frequency as cables do; the others fade tone by tone.
 * `coupling` is the crosstalk's typical share of the direct gain.
 */
export function randomProblem(seed, { scenarios = 1, tones = 12, users = 3, isSmooth = false, coupling = 0.02 } = {}) {
  const random = generator(seed);
  const decades = (count) => 10 ** (count * (random() - 0.5));
  const perUser = (item) => list(scenarios, () => list(users, item));
  const gain = list(scenarios, () => {
    const slope = list(users, () => 4 * random());
    const level = list(users, (n) => list(users, (m) => (n === m ? 1 : coupling * decades(3))));
    const at = (k, n, m) => (isSmooth ? 10 ** ((-slope[m] * k) / tones) * (n === m ? 1 : 0.2 + k / tones) : decades(2));
    return list(tones, (k) => list(users, (n) => list(users, (m) => 1e-6 * level[n][m] * at(k, n, m))));
  });
  const budget = perUser(() => 0.1 * decades(1));
  const perTone = (item) => list(scenarios, (b) => list(tones, () => list(users, (n) => item(b, n))));
  return {
    gain,
    noise: perTone(() => (1e-11 / tones) * decades(0.2)),
    mask: perTone((b, n) => (n % 2 ? Infinity : (2.5 * budget[b][n] * decades(0.2)) / tones)),
    budget,
    weight: perUser(() => 0.2 + random()),
    gapDb: 3,
  };
}

/**
 * A `randomProblem` with factored gains, and the same written out as `dense`. Each user's own path is apart from those of
 * the crosstalk, which each scenario draws from all `paths`.
 */
export function factoredProblem(seed, { paths = 5, coupling: share = 0.02, ...shape } = {}) {
  const { gain, ...rest } = randomProblem(seed, shape);
  const [scenarios, tones, users] = [gain.length, gain[0].length, gain[0][0].length];
  const random = generator(seed + 1);
  const perPair = (item) => list(scenarios, () => list(users, (n) => list(users, (m) => item(n, m))));
  const pathIndex = perPair((n, m) => (n === m ? n % paths : Math.floor(paths * random())));
  const coupling = perPair((n, m) => (n === m ? 0.5 + random() : share * 10 ** (3 * random() - 1.5)));
  const pathGain = gain.map((own) => {
    const slope = list(paths, () => 4 * random());
    return own.map((_, k) =>
      list(paths, (p) => 1e-6 * 10 ** (shape.isSmooth ? (-slope[p] * k) / tones : -2 * random())),
    );
  });
  const dense = pathGain.map((own, b) =>
    own.map((path) => list(users, (n) => list(users, (m) => coupling[b][n][m] * path[pathIndex[b][n][m]]))),
  );
  return { factored: { pathGain, pathIndex, coupling, ...rest }, dense: { gain: dense, ...rest } };
}

/** Scenarios of a `randomProblem`, by index. */
export function pick(problem, indices) {
  const entries = Object.entries(problem).map(([key, value]) => [
    key,
    Array.isArray(value) ? indices.map((b) => value[b]) : value,
  ]);
  return Object.fromEntries(entries);
}

/** Scenario b's powers in a flat array, as [K][N]. */
export function spectraOf({ gain }, power, b = 0) {
  const [tones, users] = [gain[0].length, gain[0][0].length];
  return list(tones, (k) => list(users, (n) => power[(b * tones + k) * users + n]));
}

export function bitsOf({ gain, noise, gapDb }, spectra, b = 0) {
  const bitsOn = (k, n) => {
    const crosstalk = sum(spectra[k].map((power, m) => (m === n ? 0 : gain[b][k][n][m] * power)));
    return (
      Math.log1p((gain[b][k][n][n] * spectra[k][n]) / (10 ** (gapDb / 10) * (crosstalk + noise[b][k][n]))) / Math.LN2
    );
  };
  return spectra[0].map((_, n) => sum(spectra.map((_, k) => bitsOn(k, n))));
}

export function objectiveOf(problem, spectra, b = 0) {
  return sum(bitsOf(problem, spectra, b).map((bits, n) => bits * problem.weight[b][n]));
}

export function flatSpectra({ mask, budget }, b = 0) {
  return mask[b].map((row) => row.map((limit, n) => Math.min(limit, budget[b][n] / mask[b].length)));
}

/** The promises that a result breaks, in words. */
export function brokenPromises(problem, result, { budgetMode } = {}) {
  const broken = [];
  problem.gain.forEach((_, b) => {
    const spectra = spectraOf(problem, result.power, b);
    const require = (holds, what) => holds || broken.push(`scenario ${b}: ${what}`);
    const isClose = (stated, value) => Math.abs(stated - value) <= 1e-9 * value;
    require(spectra.every((row, k) => row.every((power, n) => power >= 0 && power <= problem.mask[b][k][n])), 'a mask');
    bitsOf(problem, spectra, b).forEach((bits, n) => {
      const excess = sum(spectra.map((row) => row[n])) - problem.budget[b][n];
      require((budgetMode === 'exact' ? Math.abs(excess) : excess) <= 1e-12 * problem.budget[b][n], `budget ${n}`);
      require(isClose(result.bits[b * result.users + n], bits), `the bits of user ${n}`);
    });
    require(isClose(result.objective[b], objectiveOf(problem, spectra, b)), 'the objective');
  });
  return broken;
}
