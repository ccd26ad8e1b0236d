import type { Normalised } from '../problem/scales.js';
import { Climber, type Ground, type Leg } from '../solver/search/climber.js';
import type { Level } from '../solver/search/levels.js';
import type { Points, Summit } from '../solver/search/points.js';
import type { Steering } from './steering.js';

/** A spectrum of one scenario, and the weights to climb by. */
export interface Attempt {
  scenario: number;
  /** [T,N]. */
  power: Float32Array;
  steering: Steering;
}

/** An attempt as a climb left it, which is feasible. */
export interface Trial extends Attempt {
  /** Noise plus crosstalk, [T,N]. */
  interference: Float32Array;
  /** Each user's bits per symbol, scaled up from the level to all tones, [N]. */
  bits: number[];
  /** Whether steering found the rates to be as wanted. */
  isSettled: boolean;
  summit: Summit;
  lane: number;
  /** What the steering's weights were divided by for the kernels. */
  weightScale: number;
}

/** A product is turned into its logarithm before it passes this. */
const LARGE = 1e200;

/** Σ ln(1 + s/I) over every `step`th entry, as the logarithm of a product that is kept less 1. */
function natsOf(power: Float32Array, interference: Float32Array, first: number, step: number, maxSinr: number): number {
  let nats = 0;
  let product = 0;
  for (let i = first; i < power.length; i += step) {
    const found = power[i] / interference[i];
    const ratio = found < maxSinr ? found : maxSinr;
    product += ratio + product * ratio;
    if (product < LARGE) continue;
    nats += Math.log(product);
    product = 0;
  }
  return nats + Math.log1p(product);
}

/** The bits per symbol that one nat of user n on a tone of the level stands for. */
export function bitsPerNat({ tones, users, rateScale }: Normalised, level: Level, scenario: number, n: number): number {
  return (rateScale[scenario * users + n] * tones) / level.tones.length / Math.LN2;
}

/** A lane for each attempt, and what its weights were divided by. */
function lanesOf({ users, rateScale, exact }: Normalised, level: Level, attempts: Attempt[]): [Points, number[]] {
  const size = level.tones.length * users;
  const points = {
    level,
    scenario: new Uint32Array(attempts.length),
    weight: new Float32Array(attempts.length * users),
    exact: new Uint8Array(attempts.length * users),
    power: new Float32Array(attempts.length * size),
  };
  const scales = attempts.map(({ scenario, power, steering: { weight } }, lane) => {
    const first = scenario * users;
    let largest = Number.MIN_VALUE;
    for (let n = 0; n < users; n++) largest = Math.max(largest, weight[n] * rateScale[first + n]);
    for (let n = 0; n < users; n++) {
      points.weight[lane * users + n] = (weight[n] * rateScale[first + n]) / largest;
      points.exact[lane * users + n] = exact[first + n];
    }
    points.scenario[lane] = scenario;
    points.power.set(power, lane * size);
    return largest;
  });
  return [points, scales];
}

export function pointsFor(problem: Normalised, level: Level, attempts: Attempt[]): Points {
  return lanesOf(problem, level, attempts)[0];
}

/** Climbs from attempts whose scenarios ascend, all at once. The caller keeps within `maxRounds`. */
export async function climbFrom(
  ground: Ground,
  level: Level,
  attempts: Attempt[],
  leg: Pick<Leg, 'rounds' | 'phase' | 'isRamped'>,
): Promise<Trial[]> {
  const { problem, settings } = ground;
  const { users, maxSinr } = problem;
  const size = level.tones.length * users;
  const [points, scales] = lanesOf(problem, level, attempts);
  const climber = new Climber({ ...ground, settings: { ...settings, maxRounds: null } });
  const summit = await climber.climb(points, { ...leg, tolerance: 0, detail: 'prices' });
  if (leg.rounds === 0) ground.watch?.(summit);
  return attempts.map(({ scenario, steering }, lane) => {
    const power = summit.power.subarray(lane * size, (lane + 1) * size);
    const interference = summit.interference.subarray(lane * size, (lane + 1) * size);
    const bits: number[] = [];
    for (let n = 0; n < users; n++) {
      bits[n] = natsOf(power, interference, n, users, maxSinr) * bitsPerNat(problem, level, scenario, n);
    }
    return { scenario, steering, power, interference, bits, isSettled: false, summit, lane, weightScale: scales[lane] };
  });
}
