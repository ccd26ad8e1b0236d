// Where to divide a box that its relaxation could not prune. This defines `choose_split` in kernels/bound-split.c, which
// the search runs instead: the choice costs a pass over all pairs of users, which the kernel makes for eight boxes at once.
import { BOX_NUMBERS, type PricedTone } from '../simd/boxes.js';

/**
 * A quiet user is split where its rate is this share of its credit, or at this SINR if that is less. Halving or
 * doubling either costs up to half as many nodes again, on DSL binders or on wireless links.
 */
export const [QUIET_SHARE, MOST_QUIET_SINR] = [0.2, 4];
/** A wide interval of power is held to cause its residual and this share of the excess, so each is split in time. */
export const POWER_SHARE = 0.02;

/** One user of a box that has been relaxed. kernels/bound.h says what each number is. */
export type BoxUser = { isLoud: boolean } & Record<
  | ('sinrLow' | 'sinrHigh' | 'powerLow' | 'powerHigh' | 'slope')
  | ('logLow' | 'logHigh' | 'natsLow' | 'natsHigh' | 'chord')
  | ('noise' | 'sinr' | 'credit' | 'residual'),
  number
>;

/** One child has the interval up to `below`, and the other that from `above` on. Either may be empty. */
export interface Split {
  /** Where the interval's lower end lies among the numbers of the box. The upper end is next. */
  place: number;
  below: number;
  above: number;
  /** How much of the excess the interval is held to cause. */
  error: number;
}

function splitAt(place: number, at: number, error: number): Split {
  return { place, below: at, above: at, error };
}

/**
 * One child loses most of the user's credit. The other loses what the user takes from the others once it is loud, and
 * at least a part of the credit. The tree is smallest when both fall, so the error is the geometric mean of the two.
 */
function splitOfQuiet({ users, cross, weight }: PricedTone, box: BoxUser[], n: number): Split {
  const user = box[n];
  const watts = Math.min(user.powerHigh, Math.min(user.sinr, MOST_QUIET_SINR) * user.noise);
  let loss = 1;
  for (let m = 0; m < users; m++) {
    const added = box[m].powerHigh > 0 ? (cross[m * users + n] * watts) / box[m].noise : 0;
    loss *= (1 + added) / (1 + added / (1 + box[m].sinr));
  }
  const [taken, credit] = [weight[n] * Math.max(0, Math.log(loss)), Math.max(0, user.credit)];
  const nats = Math.min(Math.log1p(user.sinrHigh), credit > 0 ? credit / weight[n] : Infinity);
  const at = Math.min(Math.expm1(QUIET_SHARE * nats), MOST_QUIET_SINR);
  return splitAt(BOX_NUMBERS * n, at, Math.sqrt(credit * (QUIET_SHARE * credit + taken)));
}

function splitOfSinr({ weight: weights, cap }: PricedTone, user: BoxUser, n: number): Split {
  const { sinr, sinrLow, sinrHigh, chord, logLow, logHigh } = user;
  const [weight, top] = [weights[n], Math.min(sinrHigh, cap)];
  // The chord errs most where the rate has its slope.
  const peak = chord / (weight - chord);
  const isInside = peak > sinrLow && peak < top;
  const widest = isInside ? user.natsLow + chord * (Math.log(peak) - logLow) - weight * Math.log1p(peak) : 0;
  const above = Math.max(0, user.credit - weight * Math.log1p(Math.min(sinr, cap)));
  if (sinr > cap && sinrLow < cap && sinrHigh > cap) return splitAt(BOX_NUMBERS * n, cap, above + widest / 2);
  // Where the iterate has strayed from the interval of SINR, dividing that interval mends only part of the error.
  const tilt = Math.abs(user.slope - chord) * (logHigh - logLow);
  return splitAt(
    BOX_NUMBERS * n,
    isInside ? peak : Math.sqrt(sinrLow * top),
    Math.min(above, widest + tilt) + widest / 2,
  );
}

function splitOfPower({ powerLow, powerHigh, residual }: BoxUser, n: number, excess: number): Split {
  const ratio = powerLow / powerHigh;
  return splitAt(BOX_NUMBERS * n + 2, powerHigh * Math.sqrt(ratio), residual + POWER_SHARE * excess * (1 - ratio));
}

/** A loud user's rate less its line is convex in ln SINR, so the part around a split that it rules out is one interval. */
function widened(split: Split, user: BoxUser, weight: number, excess: number): Split {
  const { slope, logLow, logHigh } = user;
  const x = Math.log(split.below);
  const [low, high] = [user.natsLow - slope * logLow, user.natsHigh - slope * logHigh];
  const [middle, needed] = [weight * Math.log1p(split.below) - slope * x, Math.max(low, high) - excess];
  if (!(middle < needed)) return split;
  const crossing = (end: number, value: number): number =>
    Math.exp(end + ((x - end) * (value - needed)) / (value - middle));
  return {
    ...split,
    below: low > needed ? crossing(logLow, low) : -1,
    above: high > needed ? crossing(logHigh, high) : Infinity,
  };
}

/** Takes the first interval on which the relaxation errs most. `excess` is how far that lies above what would prune it. */
export function chooseSplit(tone: PricedTone, box: BoxUser[], excess: number): Split {
  let best = splitAt(0, 0, -Infinity);
  const propose = (split: Split): void => void (split.error > best.error && (best = split));
  box.forEach((user, n) => {
    if (!user.isLoud && user.powerHigh > 0) propose(splitOfQuiet(tone, box, n));
    if (user.isLoud) propose(splitOfSinr(tone, user, n));
    if (user.isLoud && user.powerLow < user.powerHigh) propose(splitOfPower(user, n, excess));
  });
  const n = best.place / BOX_NUMBERS;
  return box[n]?.isLoud ? widened(best, box[n], tone.weight[n], excess) : best;
}
