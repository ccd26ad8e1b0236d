// Values that may differ between the directions, as in `min-rate: { down: 30 Mbit/s, up: 5 Mbit/s }`.
import * as z from 'zod';
import { type Direction, DIRECTIONS } from '../profiles.js';
import { isMapping } from './document.js';
import { mapping } from './fields.js';
import { findName } from './names.js';

export class ByDirection<Value> {
  constructor(readonly values: Partial<Record<Direction, Value>>) {}
}

function namesDirection(value: unknown): boolean {
  return isMapping(value) && Object.keys(value).some((key) => findName(key, DIRECTIONS));
}

export function directed<Value>(field: z.ZodType<Value>): z.ZodType<Value | ByDirection<Value>> {
  const each = mapping({ down: field.optional(), up: field.optional() }).transform((values) => new ByDirection(values));
  // Any other mapping, such as a distribution, is left for `field` to explain.
  return z.union([z.preprocess((value) => (namesDirection(value) ? value : null), each), field]);
}

/** Keys as they are in one direction. */
export type InDirection<Keys> = { [Key in keyof Keys]: Exclude<Keys[Key], ByDirection<unknown>> };

export function inDirection<Keys extends object>(keys: Keys, direction: Direction): InDirection<Keys> {
  const pick = (value: unknown): unknown => (value instanceof ByDirection ? value.values[direction] : value);
  return Object.fromEntries(Object.entries(keys).map(([key, value]) => [key, pick(value)])) as InDirection<Keys>;
}
