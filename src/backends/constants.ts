// The constants that the backends share, by their type in C. Each is written once, if possible beside the TypeScript that
// defines its use. The build makes a C header of these, and the shaders get them as they are composed.
import { DEAD_NOISE, LEAST_CROSS, LEAST_NOISE, MOST_CROSS } from '../model/bounds.js';
import { LINEAR_NOISE, MOST_ALLOWANCE } from '../model/scales.js';
import { BIT_TOLERANCE } from '../model/score.js';
import { QUIET } from './backend.js';
import { MOST_QUIET_SINR, POWER_SHARE, QUIET_SHARE } from './reference/bound-split.js';
import { BINDING_SHARE } from './reference/budget-prices.js';
import { AT_LIMIT, LOWEST_OBJECTIVE } from './reference/candidate.js';
import { WEAK } from './reference/escape.js';
import { LEAST_KINK_GAIN, NEAR_SHARE } from './reference/leap.js';
import { LEEWAY, MARGIN } from './reference/loading/loading.js';
import { LEAST_MIX_GAIN } from './reference/mix.js';
import { MOST_RATE_ERROR, MOST_UNLIKE_SHARE, UNLIKE } from './reference/normalise.js';
import { BUDGET_TOLERANCE, LEAST_SINR, MOST_ITERATIONS, NEWTON_ITERATIONS } from './reference/respond.js';
import { HUGE_PRICE, LEAST_REST, SENSITIVITY_OFFSET, SENSITIVITY_STEP, TINY } from './reference/step.js';
import { BOX_NUMBERS } from './simd/boxes.js';

/** What rounding may have added to a total must not spill from a full tone onto one that is better left silent. */
const UNROUNDED = 1 - 2 ** -21;
/** 2 to the power of BIT_TOLERANCE. */
const BIT_FACTOR = 1 + BIT_TOLERANCE * Math.LN2;
/** The changes of rank one that kernels/followers.h lets wait. */
export const MOST_PENDING = 16;

// prettier-ignore
export const SHARED = {
  float: {
    AT_LIMIT, BINDING_SHARE, BUDGET_TOLERANCE, HUGE_PRICE, LEAST_CROSS, LEAST_KINK_GAIN, LEAST_MIX_GAIN, LEAST_REST,
    LEAST_SINR, LOWEST_OBJECTIVE, MOST_CROSS, MOST_RATE_ERROR, MOST_UNLIKE_SHARE, NEAR_SHARE, QUIET, SENSITIVITY_OFFSET,
    SENSITIVITY_STEP, TINY, UNLIKE, UNROUNDED, WEAK,
  },
  double: {
    BIT_FACTOR, DEAD_NOISE, LEAST_NOISE, LEEWAY, LINEAR_NOISE, MARGIN, MOST_ALLOWANCE, MOST_QUIET_SINR, POWER_SHARE,
    QUIET_SHARE,
  },
  int: { BOX_NUMBERS, MOST_PENDING, MOST_ITERATIONS, NEWTON_ITERATIONS },
};
