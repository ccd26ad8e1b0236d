// What each axis of a noise, a mask or a value for each user counts, judged by the lengths that the gains have.
import { formatShape } from '../../model/arrays.js';
import { InputError } from '../../model/errors.js';
import { describe, type Note, type NumericVariable } from '../variable.js';
import type { Arrangement } from './arrange.js';
import type { GainLayout } from './gain.js';
import type { Place } from './members.js';

/** The length of each of a member's axes. */
export type Sizes = Partial<Record<Place, number>>;

/** Every way to give each length a place of its own that is as long. */
function readings(lengths: number[], places: readonly Place[], sizes: Sizes): Place[][] {
  if (lengths.length === 0) return [[]];
  return places
    .filter((place) => sizes[place] === lengths[0])
    .flatMap((place) => {
      const others = places.filter((other) => other !== place);
      return readings(lengths.slice(1), others, sizes).map((rest) => [place, ...rest]);
    });
}

function misfit(variable: NumericVariable, places: readonly Place[], sizes: Sizes, gain: GainLayout): InputError {
  const { name, shape } = variable;
  const full = formatShape(places.map((place) => sizes[place]!));
  const last = places[places.length - 1];
  const column = places.includes('tone') ? `[${gain.tones},1] for the tones, ` : '';
  const isMisread = !places.includes('tone') && gain.scenarios === 1 && shape.includes(gain.tones);
  return new InputError(
    `${name} has shape ${formatShape(shape)}, which does not broadcast to ${full} (${places.join('s, ')}s, as in the gains). ` +
      `Give one number, ${sizes[last]} values for the ${last}s, ${column}or the full shape.` +
      (isMisread ? ' If the gains hold scenarios rather than tones, say so with --axes.' : ''),
  );
}

/**
 * Under the contract an array broadcasts as in NumPy. Elsewhere its axes may come in any order, and where lengths
 * leave a doubt they follow the gains. A row or a column with a value for each user serves under both.
 */
export function fit(
  variable: NumericVariable,
  places: readonly Place[],
  sizes: Sizes,
  gain: GainLayout,
  isContract: boolean,
  note: Note,
): Arrangement {
  const { shape } = variable;
  const last = places[places.length - 1];
  const lengths = shape.filter((length) => length !== 1);
  const possible = readings(lengths, places, sizes);
  const alignedWith = (order: readonly string[]): string =>
    shape.flatMap((length, axis) => (length === 1 ? [] : [order[order.length - shape.length + axis]])).join();
  const gainOrder = gain.axes
    .map((axis) => (axis === 'receiver' ? last : axis))
    .filter((axis) => places.includes(axis as Place));
  const asVector = shape.length <= 2 ? [last] : [];
  const isBroadcast = isContract || variable.isArranged;
  const preferred = isBroadcast
    ? [alignedWith(places), ...asVector]
    : [...asVector, alignedWith(gainOrder), alignedWith(places)];
  const usual = preferred.map((order) => possible.find((reading) => String(reading) === order)).find(Boolean);
  const reading = usual ?? (isBroadcast ? undefined : possible[0]);
  if (!reading) throw misfit(variable, places, sizes, gain);

  const couldBeLast =
    isContract && asVector.length > 0 && String(reading) !== last && possible.some((each) => String(each) === last);
  if (isBroadcast ? couldBeLast : possible.length > 1) {
    const full = formatShape(places.map((place) => sizes[place]!));
    const cure = isBroadcast
      ? `For one value a ${last}, save it as [${sizes[last]}]`
      : `If it does not, save it as ${full}`;
    note(`Assumed that ${describe(variable)} runs over ${reading.join('s, then ')}s. ${cure}.`);
  }
  const order = places.map((place) => reading.indexOf(place)).filter((at) => at >= 0);
  const padded = places.map((place) => (reading.includes(place) ? sizes[place]! : 1));
  const first = padded.findIndex((length) => length !== 1);
  return {
    lengths,
    order,
    shape: padded.slice(Math.min(first < 0 ? Infinity : first, Math.max(0, places.length - shape.length))),
  };
}
