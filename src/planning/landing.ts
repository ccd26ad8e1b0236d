// Weights cannot reach a point where the rate region is hollow, and reach the others only in the limit. Landing goes
// there directly: it keeps the shape of each user's spectrum, and solves for the factor to scale it by.
import type { Normalised } from '../problem/scales.js';
import type { Shape } from '../problem/types.js';
import { Followers } from '../loading/followers.js';
import { bitsPerNat, type Trial } from './trial.js';

const HALVINGS = 24;
/** A silent user that needs a rate is given a flat spectrum this low, to have something to scale. */
const WHISPER = 1e-9;

/** The scenario as one carrier, which is exact for one tone and right to second order for many. Arrays are per user. */
interface Carrier {
  /** The shares of each user's interference that the others cause, [receiver,transmitter], and that noise does. */
  crosstalk: Float64Array;
  noise: Float64Array;
  /** With its SINR multiplied by y, a user gains width·ln(1 + fullness·(y − 1)) bits. */
  width: Float64Array;
  fullness: Float64Array;
  /** The factors that the masks and budgets allow. */
  least: Float64Array;
  most: Float64Array;
}

function carrierOf(problem: Normalised, trial: Trial, power: Float32Array): Carrier {
  const { tones, users, cross, noise, mask, allowance, exact, maxSinr } = problem;
  const { scenario, interference, bits, steering, summit } = trial;
  const perUser = (): Float64Array => new Float64Array(users);
  const crosstalk = new Float64Array(users * users);
  const carrier = {
    crosstalk,
    noise: perUser(),
    width: perUser(),
    fullness: perUser(),
    least: perUser(),
    most: perUser(),
  };
  for (let n = 0; n < users; n++) {
    // Tones at the cap can lose bits but gain none.
    const mostSinr = bits[n] < steering.aim[n] ? 0.999 * maxSinr : Infinity;
    let [slope, curvature, spent, most] = [0, 0, 0, Infinity];
    for (let k = 0, i = n, at = scenario * tones * users + n; k < tones; k++, i += users, at += users) {
      if (power[i] === 0) continue;
      spent += power[i];
      most = Math.min(most, mask[at] / power[i]);
      const share = power[i] < mostSinr * interference[i] ? power[i] / (power[i] + interference[i]) : 1e-9;
      slope += share;
      curvature += share * share;
      const scale = share / interference[i];
      carrier.noise[n] += scale * noise[at];
      for (let m = 0; m < users; m++) crosstalk[n * users + m] += scale * cross[at * users + m] * power[k * users + m];
    }
    const isRigid = exact[scenario * users + n] > 0 || slope === 0;
    carrier.least[n] = isRigid ? 1 : 0;
    carrier.most[n] = isRigid ? 1 : Math.max(1, Math.min(most, (allowance[scenario * users + n] * tones) / spent));
    if (slope === 0) continue;
    carrier.noise[n] /= slope;
    for (let m = 0; m < users; m++) crosstalk[n * users + m] /= slope;
    carrier.fullness[n] = curvature / slope;
    carrier.width[n] = (bitsPerNat(problem, summit.level, scenario, n) * slope * slope) / curvature;
  }
  return carrier;
}

/** The least factors, from `floor` up, that add `gainOf(n)` bits to each user's rate, if there are any. */
function leastFactors(
  carrier: Carrier,
  floorOf: (n: number) => number,
  gainOf: (n: number) => number,
): Float64Array | undefined {
  const { crosstalk, noise, width, fullness, least, most } = carrier;
  const users = noise.length;
  const factor = least.map((own, n) => Math.max(own, floorOf(n)));
  const ratio = width.map((own, n) => (own > 0 ? 1 + Math.expm1(gainOf(n) / own) / fullness[n] : 0));
  const heard = noise.slice();
  for (let n = 0; n < users; n++) for (let m = 0; m < users; m++) heard[n] += crosstalk[n * users + m] * factor[m];
  const followers = new Followers(heard, crosstalk.slice());
  const isFollowing = new Uint8Array(users);
  for (let n = 0, calm = 0; calm < users; n = (n + 1) % users, calm++) {
    const needed = ratio[n] * heard[n];
    if (needed > most[n]) return undefined;
    if (isFollowing[n] || needed <= factor[n]) continue;
    if (followers.injection(n, ratio[n], factor[n]) === Infinity) return undefined;
    followers.follow(n, ratio[n], factor[n]);
    isFollowing[n] = 1;
    calm = -1;
  }
  return factor.map((own, n) => (isFollowing[n] ? ratio[n] * heard[n] : own));
}

/** The factors at the highest setting from 0 to 1 that has some. */
function highestFeasible(factorsAt: (setting: number) => Float64Array | undefined): Float64Array | undefined {
  let found = factorsAt(1);
  if (found || !(found = factorsAt(0))) return found;
  for (let i = 0, setting = 0, step = 1 / 2; i < HALVINGS; i++, step /= 2) {
    const factors = factorsAt(setting + step);
    if (factors) [found, setting] = [factors, setting + step];
  }
  return found;
}

/** Roughly how long it takes to measure a trial, land it, and measure it again. */
export function landingMs({ tones, users }: Shape): number {
  return 6e-6 * users * (tones * (users + 40) + 6 * users * users);
}

/**
 * The powers of a trial on all tones, scaled to meet its targets with `margin` to spare, and to leave the most for the
 * rest of its goal. Targets that cannot be met so are all missed by the same share.
 */
export function land(problem: Normalised, trial: Trial, margin: number): Float32Array {
  const { tones, users, mask } = problem;
  const { scenario, bits, steering } = trial;
  const { fair, weight, target, isHopeless } = steering.goal;
  const power = trial.power.map((own, i) => {
    const n = i % users;
    return bits[n] === 0 && steering.aim[n] > 0 ? Math.min(WHISPER, mask[scenario * tones * users + i]) : own;
  });
  const carrier = carrierOf(problem, trial, power);
  const wanted = target.map((own, n) => (isHopeless[n] ? 0.999 * bits[n] : own * (1 + margin)));
  const isFair = new Set(fair);
  const topLevel = Math.min(
    ...fair.map((n) => bits[n] + carrier.width[n] * Math.log(carrier.most[n] / carrier.noise[n] + 1)),
  );

  const gainTo = (rate: number, n: number): number => (rate > 0 ? rate - bits[n] : -Infinity);
  const forRest = (setting: number): Float64Array | undefined =>
    leastFactors(
      carrier,
      (n) => (weight[n] > 0 ? setting ** 4 : 0),
      (n) => gainTo(Math.max(wanted[n], isFair.has(n) ? setting * topLevel : 0), n),
    );
  const forTargets = (setting: number): Float64Array | undefined =>
    leastFactors(
      carrier,
      () => 0,
      (n) => gainTo(setting * wanted[n], n),
    );
  const factor = highestFeasible(forRest) ?? highestFeasible(forTargets);
  return factor ? power.map((own, i) => own * factor[i % users]) : power;
}
