import type { Random } from '../../model/random.js';

/** A standard normal draw, by Box and Muller's method. */
export function normal(random: Random): number {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}

type Law =
  | { law: 'uniform'; from: number; to: number }
  | { law: 'normal' | 'log-normal'; mean: number; deviation: number }
  | { law: 'choice'; values: number[]; weights: number[] };

export type Distribution = Law & {
  /** Draws outside these limits are repeated. */
  min: number;
  max: number;
  /** Whether draws are rounded to whole numbers. */
  whole: boolean;
  /** Whether one draw serves all the lines of a group. */
  shared: boolean;
};

/** A number that a study may draw anew for each scenario. */
export type Varying = number | Distribution;

const MOST_DRAWS = 100;

function drawOnce(distribution: Distribution, random: Random): number {
  switch (distribution.law) {
    case 'uniform': {
      // Rounding would otherwise halve the chance of each end.
      const margin = distribution.whole ? 0.5 : 0;
      return distribution.from - margin + random() * (distribution.to - distribution.from + 2 * margin);
    }
    case 'normal':
      return distribution.mean + distribution.deviation * normal(random);
    case 'log-normal': {
      const variance = Math.log1p((distribution.deviation / distribution.mean) ** 2);
      return distribution.mean * Math.exp(Math.sqrt(variance) * normal(random) - variance / 2);
    }
    case 'choice': {
      const { values, weights } = distribution;
      let rest = random() * weights.reduce((sum, weight) => sum + weight);
      return values.find((_, i) => (rest -= weights[i]) < 0) ?? values[values.length - 1];
    }
  }
}

export function draw(value: Varying, random: Random): number {
  if (typeof value === 'number') return value;
  const { min, max, whole, law } = value;
  for (let draws = 1; ; draws++) {
    const exact = drawOnce(value, random);
    const drawn = whole && law !== 'choice' ? Math.round(exact) : exact;
    if ((drawn >= min && drawn <= max) || draws === MOST_DRAWS) return Math.min(max, Math.max(min, drawn));
  }
}
