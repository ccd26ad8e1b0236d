// The keys that DSL and wireless files share.
import * as z from 'zod';
import { InputError } from '../../../model/errors.js';
import { MIN_RATE_MODES } from '../../../model/settings.js';
import type { Varying } from '../distribution.js';
import { PLAIN } from '../../../formats/quantities.js';
import type { Entry } from '../template.js';
import { MAX_USERS, type User } from '../users.js';
import {
  choice,
  decibels,
  FREQUENCY,
  LENGTH,
  limit,
  list,
  optional,
  POWER,
  quantity,
  RATE,
  readMeasure,
  reject,
  scalar,
  text,
  WEIGHT,
  wholeNumbers,
} from './fields.js';
import type { VaryingField } from './varying-fields.js';

const FILE_VERSION = 2;

function readVersion(written: string): number {
  const version = readMeasure(written, wholeNumbers(1));
  if (version > FILE_VERSION) throw new InputError(`this fipdb reads versions up to ${FILE_VERSION}. Upgrade fipdb.`);
  return version;
}

export const version = scalar(readVersion, { type: 'integer' });
export const toneSpacing = quantity({ ...FREQUENCY, least: 1 });

const GAIN = decibels(-400, 100);
const INEFFICIENCY = { units: PLAIN, least: 0, most: 1e6 };

function oneOrList(item: z.ZodType<number>): z.ZodType<number[]> {
  return z.union([item, list(item)]).transform((given) => [given].flat());
}

export const FILE_KEYS = {
  version: optional(version, `The version of this file's format. Give ${FILE_VERSION} in a new file. Default 1.`),
  name: optional(text, 'A title for reports.'),
  seed: optional(quantity(wholeNumbers(0)), 'Seeds all that is drawn at random. Default 1.'),
  gap: optional(
    quantity(decibels(-100, 100)),
    'The SNR gap. Default: from the margin for DSL (12.9 dB in version 1), and 0 dB for wireless links.',
  ),
  'max-bits-per-tone': optional(
    limit({ units: PLAIN, least: 1, most: 64 }),
    "The most bits on one tone, or off. Default: the profile's cap, and none for wireless links.",
  ),
  'min-rate-mode': optional(
    choice(MIN_RATE_MODES),
    'Whether a user is held at its min-rate, or may rise. Default floor.',
  ),
  'group-budget': optional(
    z.union([quantity(POWER), z.record(z.string(), quantity(POWER))]),
    'The power that each budget-group shares, or one for each group by its name.',
  ),
  limit: optional(
    oneOrList(quantity(POWER)),
    "The most that the users' powers may add up to, each times its limit-gain.",
  ),
  'self-gain': optional(quantity(GAIN), "The gain, in dB, by which a user's own power adds to its interference."),
  'amplifier-inefficiency': optional(quantity(INEFFICIENCY), 'The watts drawn for each that is sent. Default 1.'),
  'circuit-power': optional(quantity(POWER), 'The power drawn whatever is sent, for the goal energy-efficiency.'),
};

type Optional<Output> = z.ZodOptional<z.ZodType<Output>>;

interface UserKeys {
  name: Optional<string>;
  count: Optional<Varying>;
  length: z.ZodType<Varying>;
  weight: Optional<Varying>;
  'min-rate': Optional<Varying>;
  budget: Optional<Varying>;
  'budget-group': Optional<string>;
  'limit-gain': Optional<number[]>;
  'self-gain': Optional<Varying>;
  'amplifier-inefficiency': Optional<Varying>;
}

export function userKeys(varying: VaryingField): Pick<UserKeys, keyof UserKeys> {
  return {
    name: optional(text, 'Its name in tables and plots.'),
    count: optional(varying(wholeNumbers(0, MAX_USERS)), 'How many there are of this kind. Default 1.'),
    length: varying(LENGTH).describe('From transmitter to receiver, in m, km, ft or kft.'),
    weight: optional(varying(WEIGHT), 'Its weight in the sum of rates. Default 1.'),
    'min-rate': optional(varying(RATE), 'The rate that it must get, such as 2 Mbit/s.'),
    budget: optional(varying(POWER), "Its total power, in dBm or mW. Default: the file's."),
    'budget-group': optional(text, 'Users of the same group share its group-budget.'),
    'limit-gain': optional(oneOrList(quantity(GAIN)), "Its gain into each of the file's limits, in dB. Default none."),
    'self-gain': optional(varying(GAIN), "Default: the file's."),
    'amplifier-inefficiency': optional(varying(INEFFICIENCY), "Default: the file's."),
  };
}

export function userEntry(keys: z.output<z.ZodObject<ReturnType<typeof userKeys>>>): Entry<User> {
  const { name, count, length, weight, budget } = keys;
  return { name, count, lengthM: length, weight, minRateBitPerS: keys['min-rate'], budgetDbm: budget };
}

type GroupKeys = Pick<User, 'budgetGroup' | 'groupBudgetDbm'>;

/** The shared budget of the entry at `path`, from the file's `group-budget`. */
export function groupEntry(
  budgetGroup: string | undefined,
  budgets: number | Record<string, number> | undefined,
  context: z.core.ParsePayload,
  ...path: [list: string, entry: number]
): GroupKeys {
  if (budgetGroup === undefined) return {};
  const groupBudgetDbm = typeof budgets === 'object' ? new Map(Object.entries(budgets)).get(budgetGroup) : budgets;
  if (groupBudgetDbm !== undefined) return { budgetGroup, groupBudgetDbm };
  const cure =
    'say at the top of the file what this group shares, such as "group-budget: 40 W" or "group-budget: {north: 40 W}".';
  return reject(context, cure, ...path, 'budget-group');
}

/** The self-interference, the limits and the drawn power of the entry at `path`, from its own keys and the file's. */
export function modelEntry(
  own: z.output<z.ZodObject<Pick<UserKeys, 'limit-gain' | 'self-gain' | 'amplifier-inefficiency'>>>,
  file: z.output<z.ZodObject<typeof FILE_KEYS>>,
  context: z.core.ParsePayload,
  ...path: [list: string, entry: number]
): Partial<Entry<User>> {
  const [limitGainsDb, limitsDbm] = [own['limit-gain'], file.limit];
  if (limitGainsDb && limitGainsDb.length !== limitsDbm?.length) {
    const cure = `give one gain for each limit at the top of the file, such as "limit: -90 dBm". It has ${limitsDbm?.length ?? 0}.`;
    return reject(context, cure, ...path, 'limit-gain');
  }
  const fields = {
    limitGainsDb,
    limitsDbm,
    selfGainDb: own['self-gain'] ?? file['self-gain'],
    amplifierInefficiency: own['amplifier-inefficiency'] ?? file['amplifier-inefficiency'],
    circuitPowerDbm: file['circuit-power'],
  };
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
}

/** A list of lines or links, which must name each once and never be empty. */
export function entries<Item extends { name?: string; count?: Varying }>(item: z.ZodType<Item>): z.ZodType<Item[]> {
  return list(item).transform((items, context) => {
    const fewest = items.reduce((sum, { count = 1 }) => sum + (typeof count === 'number' ? count : count.min), 0);
    if (fewest < 1 || fewest > MAX_USERS) {
      return reject(context, `the counts can add up to ${fewest}. Keep their sum from 1 to ${MAX_USERS}.`);
    }
    const names = new Set<string>();
    const repeated = items.findIndex(({ name }) => name && names.size === names.add(name).size);
    return repeated < 0
      ? items
      : reject(context, 'an earlier entry has this name. Give each its own.', repeated, 'name');
  });
}
