// The profiles that the keys of a binder file come to.
import { type Direction, intersectBands, type Profile } from '../profiles.js';
import { DEFAULT_EFFICIENCY, DEFAULT_FRAME, type StandardName, standardProfile, timeShare } from '../standards.js';
import type { BinderKeys } from './binder-keys.js';
import type { InDirection } from './directed.js';

type Keys = InDirection<BinderKeys>;

export interface FileProfiles {
  profile: Profile;
  /** The profile of a line that names one. Undefined leaves it the binder's. */
  profileOf(name: StandardName): Profile | undefined;
}

export function withFileKeys(standard: Profile, keys: Keys): Profile {
  return {
    direction: standard.direction,
    bands: keys.tones ?? standard.bands,
    toneSpacingHz: keys['tone-spacing'] ?? standard.toneSpacingHz,
    symbolRateHz: keys['symbol-rate'] ?? standard.symbolRateHz,
    budgetDbm: keys.budget ?? standard.budgetDbm,
    maskDbmPerHz: keys.mask ?? standard.maskDbmPerHz,
    maxBitsPerTone: keys['max-bits-per-tone'] ?? standard.maxBitsPerTone,
  };
}

export function fileProfiles(keys: Keys, direction: Direction): FileProfiles {
  const frame = keys.frame && {
    symbols: keys.frame.symbols ?? DEFAULT_FRAME.symbols,
    down: keys.frame['down-symbols'],
  };
  const named = (name: StandardName): Profile => {
    const standard = standardProfile(name, direction, keys['band-plan']);
    const time = standard.technology === 'gfast' ? timeShare(frame ?? DEFAULT_FRAME, direction) : 1;
    return {
      ...standard,
      payloadShare: (keys.efficiency ?? DEFAULT_EFFICIENCY) * time,
      isOverIsdn: keys['band-plan'] === 'isdn',
      ...(keys.signal === 'mask' && { belowMaskDb: 0 }),
      // A file that states its own cap on bits is not about the standard's modems.
      ...(keys['max-bits-per-tone'] !== undefined && { ceilingBitPerS: undefined }),
    };
  };
  const profile = { ...named(keys.profile), ...withFileKeys(named(keys.profile), keys) };
  const others = new Map<StandardName, Profile>();
  for (const { profile: name = keys.profile } of keys.lines) {
    if (name === keys.profile || others.has(name)) continue;
    const own = named(name);
    others.set(name, { ...own, bands: keys.tones ? intersectBands(own.bands, keys.tones) : own.bands });
  }
  return { profile, profileOf: (name) => others.get(name) };
}
