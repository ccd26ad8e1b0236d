// The one place that knows version 1 of binder files, which is also what a file without a version is.
import { type Direction, type Profile, PROFILES } from '../profiles.js';
import { STANDARD_NAMES, type StandardName } from '../standards.js';
import type { Conflict } from './binder-conflicts.js';
import type { BinderKeys } from './binder-keys.js';
import { type FileProfiles, withFileKeys } from './binder-profiles.js';
import { ByDirection, inDirection } from './directed.js';
import { findName } from './names.js';

/** A file's keys with today's meaning. */
export interface UpgradedKeys extends BinderKeys {
  /** Profiles that no key can state, in place of the standards'. */
  ownProfiles?: (direction: Direction) => FileProfiles;
}

// prettier-ignore
const LATER_FILE_KEYS = ['band-plan', 'notches', 'efficiency', 'frame', 'margin', 'coding-gain', 'signal', 'upbo', 'dpbo'];
const LATER_LINE_KEYS = ['cable', 'sections', 'taps', 'tones'];

/** Says which model a file gets if its top-level keys hold no version. */
export function warnOfNoVersion(keys: object, warn: (message: string) => void): void {
  if (Object.keys(keys).some((key) => findName(key, ['version']))) return;
  warn(
    'The file has no version, so it gets the model of version 1: gross rates, signals at the peak mask, and worst-case ' +
      'crosstalk in every pair. Add "version: 2" for real modems, or "version: 1" to keep it.',
  );
}

const NEEDS_VERSION_2 = 'needs "version: 2" at the top of the file, which also brings net rates and typical crosstalk.';

/** What may be written into a file, for the commands and the page that edit one. */
export interface Vocabulary {
  profiles: readonly string[];
  /** Why the file does not take a top-level key, after its name, if it does not. `crosstalk` is meant as a model's name. */
  refusalOf(key: string): string | undefined;
}

/** Takes the top-level keys as they are written. */
export function vocabularyOf(keys: object): Vocabulary {
  if (Object.entries(keys).some(([key, value]) => findName(key, ['version']) && Number(value) === 2))
    return { profiles: STANDARD_NAMES, refusalOf: () => undefined };
  return {
    profiles: Object.keys(PROFILES),
    refusalOf: (key) => (key === 'crosstalk' || LATER_FILE_KEYS.includes(key) ? NEEDS_VERSION_2 : undefined),
  };
}

function findLaterKey(keys: BinderKeys | BinderKeys['lines'][number], later: string[]): string | undefined {
  if (keys.profile && !(keys.profile in PROFILES)) return 'profile';
  return Object.entries(keys).find(([key, value]) => later.includes(key) || value instanceof ByDirection)?.[0];
}

/** A key that the file's version does not have. */
export function findVersionConflict(keys: BinderKeys): Conflict | undefined {
  if (keys.version === 2) return undefined;
  const message = `this ${NEEDS_VERSION_2}`;
  const key = findLaterKey(keys, LATER_FILE_KEYS);
  if (key) return [message, key];
  if (keys.direction === 'both') return [message, 'direction'];
  if (keys.crosstalk?.base) return [message, 'crosstalk'];
  for (const [n, line] of keys.lines.entries()) {
    const own = findLaterKey(line, LATER_LINE_KEYS);
    if (own) return [message, 'lines', n, own];
  }
  return undefined;
}

/** A file may give a profile any tones, so they tell which ports could carry it. Its VDSL2 is 17a over ISDN. */
function withTechnology(profile: Profile): Profile {
  if (profile.toneSpacingHz === PROFILES['gfast-106a'].down.toneSpacingHz) return { ...profile, technology: 'gfast' };
  const [[, lastOfAdsl]] = PROFILES['adsl2+'].down.bands;
  if (profile.bands.every(([, last]) => last <= lastOfAdsl)) return { ...profile, technology: 'adsl' };
  return { ...profile, technology: 'vdsl2', name: 'vdsl2-17a', isOverIsdn: true };
}

/** States the defaults of version 1 that differ from today's. docs/binders.md lists them. */
export function upgrade(keys: BinderKeys): UpgradedKeys {
  if (keys.version === 2) return keys;
  const ownProfiles = (direction: Direction): FileProfiles => {
    const own = inDirection(keys, direction);
    const named = (name: StandardName): Profile => PROFILES[name as keyof typeof PROFILES][direction];
    return {
      profile: withTechnology(withFileKeys(named(own.profile), own)),
      profileOf: (name) =>
        withTechnology(name === own.profile && own.tones ? { ...named(name), bands: own.tones } : named(name)),
    };
  };
  return {
    ...keys,
    gap: keys.gap ?? 12.9,
    crosstalk: { ...keys.crosstalk, mean: keys.crosstalk?.mean ?? 0, spread: keys.crosstalk?.spread ?? 0 },
    ownProfiles,
  };
}
