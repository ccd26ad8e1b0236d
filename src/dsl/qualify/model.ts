// Makes the binders of an inventory's lines.
import { parseBinder } from '../channels/binder-file.js';
import { type Binder, type Line } from '../channels/binder.js';
import { CABLES } from '../channels/cables.js';
import type { Direction } from '../channels/profiles.js';
import { gapOf, STANDARD_NAMES, type StandardName, standardProfile } from '../channels/standards.js';
import { readProfileName } from '../channels/yaml/model-names.js';
import { DECIBELS, parseQuantity } from '../../formats/quantities.js';
import { InputError } from '../../model/errors.js';
import type { Member } from './binders.js';

/** The top-level keys of a binder file, in lower case and without separators. */
export type FileKeys = Record<string, unknown>;

/** A set of ETSI's noise models. */
const USUAL_UPBO = { us1: { a: 47.3, b: 21.14 }, us2: { a: 54, b: 16.29 } };
/** Time and memory grow with the square of a binder's lines, and no real binder has this many. */
const MOST_LINES = 400;

function technologyOf(name: StandardName): string | undefined {
  return standardProfile(name, 'down').technology;
}

/** What is assumed about every binder. */
export class Model {
  private readonly templates = new Map<string, Binder>();

  /** Keys with a `profile` come from a binder file. Without one, VDSL2 has the usual back-off. */
  constructor(
    private readonly keys: FileKeys,
    /** For the lines without one of their own. */
    readonly usual: StandardName,
  ) {}

  /** The keys that make sense for a profile. */
  private keysFor(profile: StandardName): FileKeys {
    const { upbo, dpbo, bandplan, frame, tones, mask, budget, profile: named, ...common } = this.keys;
    const technology = technologyOf(profile);
    if (named === undefined) {
      const usual = { upbo: profile.startsWith('vdsl2-8') ? { us1: USUAL_UPBO.us1 } : USUAL_UPBO, dpbo: 'on' };
      return { ...common, ...(technology === 'vdsl2' && usual) };
    }
    const fileProfile = readProfileName(String(named));
    return {
      ...common,
      ...(profile === fileProfile && { mask, budget }),
      ...(technology === technologyOf(fileProfile) && { upbo }),
      ...((technology === 'gfast') === (technologyOf(fileProfile) === 'gfast') && { tones }),
      ...(technology === 'gfast' ? { frame } : { dpbo, bandplan }),
    };
  }

  /** A binder with one line of each profile, of which the first is the binder's. */
  private template(profiles: StandardName[], direction: Direction): Binder {
    const key = `${profiles} ${direction}`;
    const known = this.templates.get(key);
    if (known) return known;
    const [profile] = profiles;
    const spacingOf = (name: StandardName): number => standardProfile(name, direction).toneSpacingHz;
    const other = profiles.find((name) => spacingOf(name) !== spacingOf(profile));
    if (other) throw new InputError(`It has ${profile} and ${other}, whose tones differ. Make a binder of each.`);
    const lines = profiles.map((own) => ({ length: '1 m', offset: '1 m', ...(own !== profile && { profile: own }) }));
    const text = JSON.stringify({ ...this.keysFor(profile), version: 2, profile, direction: 'both', lines });
    try {
      return this.templates.set(key, parseBinder(text, { fileName: '', direction })).get(key)!;
    } catch (error) {
      throw error instanceof InputError ? new InputError(error.message.replace(/^, line 1/, `For ${profile}`)) : error;
    }
  }

  /** The margin that the gap includes. This also finds any fault in the keys. */
  marginDb(): number {
    const { codinggain: gain } = this.keys;
    const gapDb = gapOf(0, gain === undefined ? undefined : parseQuantity(String(gain), DECIBELS));
    return Number((this.template([this.usual], 'down').gapDb! - gapDb).toFixed(6));
  }

  /** A row that cannot be judged, and has no profile that could be read, gets the widest of its binder. */
  profilesOf(members: Member[]): StandardName[] {
    const known = members.map(({ profile = this.usual }) => profile);
    const widest = STANDARD_NAMES.findLast((name) => members.some(({ fault }, n) => !fault && known[n] === name))!;
    return members.map(({ fault, profile }, n) => (fault && !profile ? widest : known[n]));
  }

  binder(members: Member[], direction: Direction): Binder {
    if (members.length > MOST_LINES) {
      throw new InputError(
        `It has ${members.length} lines, and the limit is ${MOST_LINES}. Name each binder of its cables, or add --binder-size.`,
      );
    }
    const own = this.profilesOf(members);
    const profiles = STANDARD_NAMES.filter((name) => own.includes(name)).reverse();
    const template = this.template(profiles, direction);
    const lines = members.map(({ name, lengthM, offsetM, tapM, cable, vectoringGroup }, n): Line => {
      const line = template.lines[profiles.indexOf(own[n])];
      // Only the ports of one DSLAM can be vectored together, and ADSL cannot be at all.
      const isVectored = vectoringGroup !== undefined && technologyOf(own[n]) !== 'adsl';
      return {
        ...line,
        name,
        lengthM,
        offsetM,
        cable: cable && CABLES[cable] !== template.cable ? CABLES[cable] : undefined,
        taps: tapM ? [{ lengthM: tapM }] : undefined,
        vectoringGroup: isVectored ? `${vectoringGroup} at ${offsetM}` : undefined,
      };
    });
    // As in a binder file, a stated ESEL shapes every line if none has an offset.
    const dpbo = template.dpbo && { ...template.dpbo, isFromCabinet: members.every(({ offsetM }) => !offsetM) };
    return { ...template, lines, dpbo };
  }
}
