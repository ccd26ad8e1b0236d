// The solver's settings as keys of a file, made from their table.
import type * as z from 'zod';
import { PLAIN } from '../../../formats/quantities.js';
import { type Domain, hyphenated, type SettingName, SETTINGS, type Settings } from '../../../model/settings.js';
import { choice, decibels, flag, optional, percentage, quantity } from './fields.js';

type Hyphenated<Name extends string> = Name extends `${infer First}${infer Rest}`
  ? `${First extends Lowercase<First> ? First : `-${Lowercase<First>}`}${Hyphenated<Rest>}`
  : Name;

export type SettingKeys<Names extends SettingName> = {
  [Name in Names as Hyphenated<Name>]: z.ZodOptional<z.ZodType<NonNullable<Settings[Name]>>>;
};

function fieldOf(domain: Domain): z.ZodType<unknown> {
  if (domain.kind === 'choice') return choice(domain.choices);
  if (domain.kind === 'switch') return flag;
  const { kind, least, most = Number.MAX_SAFE_INTEGER } = domain;
  if (kind === 'share') return percentage(Number((100 * least).toPrecision(12)), 99);
  return quantity(kind === 'decibels' ? decibels(least, most) : { units: PLAIN, least, most, whole: kind === 'whole' });
}

export function settingKeys<Names extends SettingName>(names: readonly Names[]): SettingKeys<Names> {
  const entries = names.map((name) => {
    const { domain, help, default: usual } = SETTINGS[name];
    const text = `${help[1][0].toUpperCase()}${help[1].slice(1)}.${(usual ?? null) === null ? '' : ` Default ${usual}.`}`;
    return [hyphenated(name), optional(fieldOf(domain), text)];
  });
  return Object.fromEntries(entries);
}
