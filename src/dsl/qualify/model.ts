// Makes the problems of an inventory's binders.
import { parseBinder } from '../channels/binder-file.js';
import { type Binder, binderModel, type Line } from '../channels/binder.js';
import { CABLES } from '../channels/cables.js';
import type { Direction } from '../channels/profiles.js';
import { gapOf, STANDARD_NAMES, type StandardName, standardProfile } from '../channels/standards.js';
import { readProfileName } from '../channels/yaml/model-names.js';
import { DECIBELS, parseQuantity } from '../../formats/quantities.js';
import { InputError } from '../../model/errors.js';
import type { Problem } from '../../model/types.js';
import type { InventoryLine } from './inventory.js';

/** The top-level keys of a binder file, in lower case and without separators. */
export type FileKeys = Record<string, unknown>;

/** One direction of a binder on a sample of its tones. Its symbol rate and its budgets make up for the rest. */
export interface Sampled {
  problem: Problem;
  spreadDb: number;
  /** Each line's highest rate, in bit/s. A sample can overstate the tones of a narrow profile. */
  ceilings: number[];
}

/** A set of ETSI's noise models. */
const USUAL_UPBO = { us1: { a: 47.3, b: 21.14 }, us2: { a: 54, b: 16.29 } };
/** The least tones in a sample. Mixed profiles get more, for the narrowest, while the gains stay within a limit. */
const SAMPLE = { tones: 112, mixedTones: 448, mixedGains: 2 ** 23 };
/** Memory grows with the square of a binder's lines, and this many stay within 1 GiB. */
const MOST_LINES = 400;

/** Evenly spaced tones, from `least` to a quarter more: the number that gives each band most nearly its share. */
function sampleTones(tones: readonly number[], least: number): readonly number[] {
  if (tones.length <= 1.25 * least) return tones;
  const ends = [...tones.keys()].filter((k) => tones[k + 1] !== tones[k] + 1).map((k) => (k + 1) / tones.length);
  const errorOf = (count: number): number =>
    Math.max(...ends.map((share) => Math.abs(Math.round(share * count) / (share * count) - 1)));
  const counts = Array.from({ length: least / 4 + 1 }, (_, i) => least + i);
  const length = counts.reduce((best, count) => (errorOf(count) < errorOf(best) ? count : best));
  return Array.from({ length }, (_, i) => tones[Math.floor(((i + 0.5) * tones.length) / length)]);
}

function technologyOf(name: StandardName): string | undefined {
  return standardProfile(name, 'down').technology;
}

/** What is assumed about every binder. */
export class Model {
  private readonly templates = new Map<string, Binder>();

  /** Keys with a `profile` come from a binder file. Without one, VDSL2 has the usual back-off. */
  constructor(private readonly keys: FileKeys) {}

  /** The keys that make sense for a profile. */
  private keysFor(profile: StandardName): FileKeys {
    const { upbo, dpbo, bandplan, frame, tones, mask, budget, profile: named, ...common } = this.keys;
    const technology = technologyOf(profile);
    if (named === undefined) {
      const usual = { upbo: profile === 'vdsl2-8b' ? { us1: USUAL_UPBO.us1 } : USUAL_UPBO, dpbo: 'on' };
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
  marginDb(profile: StandardName): number {
    const { codinggain: gain } = this.keys;
    const gapDb = gapOf(0, gain === undefined ? undefined : parseQuantity(String(gain), DECIBELS));
    return Number((this.template([profile], 'down').gapDb! - gapDb).toFixed(6));
  }

  sample(rows: InventoryLine[], usual: StandardName, direction: Direction): Sampled {
    if (rows.length > MOST_LINES) {
      throw new InputError(
        `It has ${rows.length} lines, and the limit is ${MOST_LINES}. Name each binder of its cables.`,
      );
    }
    const profiles = STANDARD_NAMES.filter((name) => rows.some(({ profile = usual }) => profile === name)).reverse();
    const template = this.template(profiles, direction);
    const lines = rows.map(({ id, lengthM, offsetM, cable, profile = usual, vectoringGroup }): Line => {
      const line = template.lines[profiles.indexOf(profile)];
      return { ...line, name: id, lengthM, offsetM, cable: cable && CABLES[cable], vectoringGroup };
    });
    // As in a binder file, a stated ESEL shapes every line if none has an offset.
    const dpbo = template.dpbo && { ...template.dpbo, isFromCabinet: rows.every(({ offsetM }) => !offsetM) };
    const binder = { ...template, lines, dpbo, crosstalk: { ...template.crosstalk, spreadDb: 0 } };
    const isFine = profiles.length > 1 && SAMPLE.mixedTones * rows.length ** 2 <= SAMPLE.mixedGains;
    let stride = 1;
    const sample = (tones: readonly number[]): readonly number[] => {
      const chosen = sampleTones(tones, isFine ? SAMPLE.mixedTones : SAMPLE.tones);
      stride = tones.length / chosen.length;
      return chosen;
    };
    const { problem } = binderModel(binder, { sample });
    const budget = (problem.budget as number[]).map((watts) => watts / stride);
    return {
      problem: { ...problem, budget, symbolRateHz: problem.symbolRateHz! * stride },
      spreadDb: template.crosstalk?.spreadDb ?? 0,
      ceilings: lines.map((line) => (line.profile ?? template.profile).ceilingBitPerS ?? Infinity),
    };
  }
}
