import * as z from 'zod';
import type { Distribution, Varying } from '../distribution.js';
import { METRES } from '../../../formats/quantities.js';
import { decibels, flag, list, mapping, type Measure, optional, pair, quantity, reject, WEIGHT } from './fields.js';

/** Makes the field of a number that a study may draw. */
export type VaryingField = (measure: Measure) => z.ZodType<Varying>;

function distribution(measure: Measure): z.ZodType<Distribution> {
  const value = quantity(measure);
  const inDecibels = Object.keys(measure.units)[0].startsWith('dB');
  const moments = mapping({
    mean: quantity({ ...measure, whole: false }),
    deviation: quantity(inDecibels ? decibels(0, 100) : { ...measure, least: 0, whole: false }),
  });
  return mapping({
    uniform: optional(pair(value, value), 'The lowest and the highest value.'),
    normal: optional(moments, 'A normal distribution.'),
    'log-normal': optional(moments, 'A log-normal distribution, by the mean and deviation of the value itself.'),
    choice: optional(list(value), 'Values to choose from.'),
    weights: optional(list(quantity(WEIGHT)), 'How likely each choice is. Default: all alike.'),
    min: optional(value, 'Lower draws are repeated.'),
    max: optional(value, 'Higher draws are repeated.'),
    shared: optional(flag, 'One draw serves all the lines of the entry, as for the offset of a cabinet.'),
  }).transform(
    ({ weights, min = measure.least, max = measure.most, shared = false, ...laws }, context): Distribution => {
      if (Object.keys(laws).length !== 1) return reject(context, 'give one of uniform, normal, log-normal and choice.');
      if (weights && (weights.length !== laws.choice?.length || !weights.some(Boolean))) {
        return reject(context, 'give a weight for each choice, not all of them 0.', 'weights');
      }
      const ends = laws.uniform ?? laws.choice ?? [min, max];
      if (ends.includes(-Infinity) && laws.uniform)
        return reject(context, 'powers are drawn in dBm. Give more than 0 W.');
      const limits = {
        min: Math.max(min, Math.min(...ends)),
        max: Math.min(max, Math.max(...ends)),
        // Whole metres let scenarios share the cable's gains.
        whole: measure.whole || measure.units === METRES,
        shared,
      };
      if (min > max || limits.min > limits.max)
        return reject(context, 'min and max leave nothing to draw. Widen them.');
      if (laws.uniform) return { law: 'uniform', from: Math.min(...ends), to: Math.max(...ends), ...limits };
      if (laws.choice) return { law: 'choice', values: ends, weights: weights ?? ends.map(() => 1), ...limits };
      if (laws.normal) return { law: 'normal', ...laws.normal, ...limits };
      const { mean = 0, deviation = 0 } = laws['log-normal'] ?? {};
      if (mean > 0 && !inDecibels) return { law: 'log-normal', mean, deviation, ...limits };
      return reject(context, 'this needs a positive mean in a linear unit. For decibels, use normal.', 'log-normal');
    },
  );
}

/** In a study file: a number or a distribution. */
export const drawnField: VaryingField = (measure) => z.union([quantity(measure), distribution(measure)]);

export const STUDY_HINT = 'Run it with fipdb study, or pull out one scenario with fipdb generate.';

/** In a binder file: a number. */
export const constantField: VaryingField = (measure) =>
  z.preprocess(
    (value, context) =>
      Object.keys(value ?? {}).some((key) => /uniform|normal|choice/i.test(key))
        ? reject(context, `a distribution makes this a study file. ${STUDY_HINT}`)
        : value,
    quantity(measure),
  );
