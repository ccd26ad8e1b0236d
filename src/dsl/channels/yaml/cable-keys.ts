import * as z from 'zod';
import { PLAIN } from '../../../formats/quantities.js';
import { type Cable, CABLES } from '../cables.js';
import type { Section, Tap } from '../loop.js';
import { LENGTH, list, mapping, optional, quantity, reject } from './fields.js';
import { cableName } from './model-names.js';

/** Each piece of a loop is worked out on every tone, for every pair of lines. */
const MOST_PIECES = 32;

const parameters = [...new Set(Object.values(CABLES).flatMap(Object.keys))]
  .filter((name) => name !== 'model')
  .map((name) => [name, quantity({ units: PLAIN, least: name === 'phi' ? -10 : 0, most: 1e9 }).optional()] as const);

export const cable = z.union([
  cableName.transform((name): Cable => CABLES[name]),
  mapping({ base: cableName, ...Object.fromEntries(parameters) }).transform(({ base, ...changes }, context): Cable => {
    const stray = Object.keys(changes).find((name) => !(name in CABLES[base]));
    if (!stray) return { ...CABLES[base], ...changes };
    return reject(context, `the parameters of ${base} are ${Object.keys(CABLES[base]).slice(1).join(', ')}.`, stray);
  }),
]);

function pieces<Piece>(piece: z.ZodType<Piece>): z.ZodType<Piece[]> {
  return list(piece).refine((all) => all.length <= MOST_PIECES, `this list is too long. Give up to ${MOST_PIECES}.`);
}

const SECTION_KEYS = { length: quantity(LENGTH), cable: optional(cable, "Default: the line's.") };

export const sections = pieces(
  mapping(SECTION_KEYS).transform((keys): Section => ({ lengthM: keys.length, cable: keys.cable })),
);

export const taps = pieces(
  mapping({
    at: optional(quantity(LENGTH), "From the line's network end. Default: at the customer."),
    ...SECTION_KEYS,
  }).transform((keys): Tap => ({ atM: keys.at, lengthM: keys.length, cable: keys.cable })),
);
