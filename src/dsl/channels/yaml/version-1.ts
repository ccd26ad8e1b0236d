// The one place that knows version 1 of binder files, which is also what a file without a version is.
import { type Direction, type Profile, PROFILES } from '../profiles.js';
import type { StandardName } from '../standards.js';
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

function findLaterKey(keys: BinderKeys | BinderKeys['lines'][number], later: string[]): string | undefined {
  if (keys.profile && !(keys.profile in PROFILES)) return 'profile';
  return Object.entries(keys).find(([key, value]) => later.includes(key) || value instanceof ByDirection)?.[0];
}

/** A key that the file's version does not have. */
export function findVersionConflict(keys: BinderKeys): Conflict | undefined {
  if (keys.version === 2) return undefined;
  const message = 'this needs "version: 2" at the top of the file, which also brings net rates and typical crosstalk.';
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

/** States the defaults of version 1 that differ from today's. docs/binders.md lists them. */
export function upgrade(keys: BinderKeys): UpgradedKeys {
  if (keys.version === 2) return keys;
  const ownProfiles = (direction: Direction): FileProfiles => {
    const own = inDirection(keys, direction);
    const named = (name: StandardName): Profile => PROFILES[name as keyof typeof PROFILES][direction];
    return {
      profile: withFileKeys(named(own.profile), own),
      profileOf: (name) => (name === own.profile && own.tones ? { ...named(name), bands: own.tones } : named(name)),
    };
  };
  return {
    ...keys,
    gap: keys.gap ?? 12.9,
    crosstalk: { ...keys.crosstalk, mean: keys.crosstalk?.mean ?? 0, spread: keys.crosstalk?.spread ?? 0 },
    ownProfiles,
  };
}
