// Direct gains that were saved apart from the rest, as the models of massive MIMO have them.
import { heap } from '../../model/arena.js';
import { expand, type ShapedArray, valuesOf } from '../../model/arrays.js';
import { InputError } from '../../model/errors.js';
import { broadcastable } from '../../model/shape.js';
import { checkArraySize } from '../limits.js';
import type { Chosen } from './choose.js';
import { type Context, readField } from './fields.js';
import type { Gains } from './gain.js';

/** Puts them on the diagonal of the gains. What stood there is the gain by which each user interferes with itself. */
export function takeDirectGain({ variable, unit }: Chosen, gains: Gains, context: Context): void {
  const { scenarios, tones, users, fields, origins } = gains;
  if (!origins.gain) throw new InputError('--direct-gain is for dense gains. Give factored ones a self_gain.');
  const [matrices, shape] = [fields.gain as ShapedArray, [scenarios, tones, users]];
  checkArraySize(origins.gain.name, matrices.shape, 8);
  const given = readField('selfGain', { variable, unit: unit ?? origins.gain.unit }, context).value as ShapedArray;
  const direct = expand(broadcastable(variable.name, given, shape), shape, heap);
  const data = Float64Array.from(valuesOf(matrices, heap));
  const diagonal = direct.map((gain, i) => {
    const at = i * users + (i % users);
    const own = data[at];
    data[at] = gain;
    return own;
  });
  fields.gain = { shape: matrices.shape, data };
  if (diagonal.every((gain) => gain === 0)) return;
  if (origins.selfGain) {
    throw new InputError(
      `Both ${origins.selfGain.name} and the diagonal of ${origins.gain.name} give the self-interference. Keep one.`,
    );
  }
  fields.selfGain = { shape, data: diagonal };
  origins.selfGain = origins.gain;
}
