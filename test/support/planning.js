// A judge of planning constraints that shares no code with src/, for problems from `randomProblem`.
import { list, spectraOf, sum } from './problems.js';

/** The bits that scenario b's powers would load with no cap and no rounding, [K][N]. */
export function loadingOf(problem, power, b = 0) {
  const { gain, noise, gapDb } = problem;
  return spectraOf(problem, power, b).map((row, k) =>
    row.map((own, n) => {
      const crosstalk = sum(row.map((other, m) => (m === n ? 0 : gain[b][k][n][m] * other)));
      return Math.log2(1 + (gain[b][k][n][n] * own) / 10 ** (gapDb / 10) / (crosstalk + noise[b][k][n]));
    }),
  );
}

export function perUser(rows) {
  return list(rows[0].length, (n) => sum(rows.map((row) => row[n])));
}

export function isFeasible(problem, power, b = 0) {
  const spectra = spectraOf(problem, power, b);
  return (
    spectra.every((row, k) => row.every((watts, n) => watts >= 0 && watts <= problem.mask[b][k][n])) &&
    perUser(spectra).every((watts, n) => watts <= problem.budget[b][n] * (1 + 1e-12))
  );
}

export function rowOf({ users }, values, b) {
  return Array.from(values.subarray(b * users, (b + 1) * users));
}
