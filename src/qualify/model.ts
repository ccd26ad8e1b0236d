// Makes the problems of an inventory's binders.
import { parseBinder } from '../channels/binder-file.js';
import { type Binder, binderModel, type Line } from '../channels/binder.js';
import { CABLES } from '../channels/cables.js';
import type { Direction } from '../channels/profiles.js';
import { gapOf, STANDARD_NAMES, type StandardName } from '../channels/standards.js';
import { DECIBELS, parseQuantity } from '../formats/quantities.js';
import { InputError } from '../problem/errors.js';
import type { Problem } from '../problem/types.js';
import type { InventoryLine } from './inventory.js';

/** The top-level keys of a binder file, in lower case and without separators. */
export type FileKeys = Record<string, unknown>;

/** One direction of a binder on a sample of its tones. Its symbol rate and its budgets make up for the rest. */
export interface Sampled {
  problem: Problem;
  spreadDb: number;
}

/** A set of ETSI's noise models. */
const USUAL_UPBO = { us1: { a: 47.3, b: 21.14 }, us2: { a: 54, b: 16.29 } };
/** The sample has from this many tones to a quarter more. */
const SAMPLE_TONES = 112;
/** The gains and draws of such a binder take about 400 MB. */
const MOST_LINES = 400;

/** Evenly spaced tones, in the number that gives each band most nearly its share. */
function sampleTones(tones: readonly number[]): readonly number[] {
  if (tones.length <= 1.25 * SAMPLE_TONES) return tones;
  const ends = [...tones.keys()].filter((k) => tones[k + 1] !== tones[k] + 1).map((k) => (k + 1) / tones.length);
  const errorOf = (count: number): number =>
    Math.max(...ends.map((share) => Math.abs(Math.round(share * count) / (share * count) - 1)));
  const counts = Array.from({ length: SAMPLE_TONES / 4 + 1 }, (_, i) => SAMPLE_TONES + i);
  const length = counts.reduce((best, count) => (errorOf(count) < errorOf(best) ? count : best));
  return Array.from({ length }, (_, i) => tones[Math.floor(((i + 0.5) * tones.length) / length)]);
}

/** What is assumed about every binder. */
export class Model {
  private readonly templates = new Map<string, Binder>();

  /** Without `hasOwnBackOff`, VDSL2 has the usual back-off. */
  constructor(
    private readonly keys: FileKeys,
    private readonly hasOwnBackOff: boolean,
  ) {}

  /** A binder with one line of each profile, of which the first is the binder's. */
  private template(profiles: StandardName[], direction: Direction): Binder {
    const key = `${profiles} ${direction}`;
    if (!this.templates.has(key)) {
      const [profile] = profiles;
      const { us1, us2 } = USUAL_UPBO;
      const usual = { upbo: profile === 'vdsl2-8b' ? { us1 } : { us1, us2 }, dpbo: 'on' };
      const text = JSON.stringify({
        ...(!this.hasOwnBackOff && profile.startsWith('vdsl2') && usual),
        ...this.keys,
        version: 2,
        profile,
        direction: 'both',
        lines: profiles.map((own) => ({ length: '1 m', offset: '1 m', ...(own !== profile && { profile: own }) })),
      });
      this.templates.set(key, parseBinder(text, { fileName: 'The settings', direction }));
    }
    return this.templates.get(key)!;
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
    // Without an offset, a line is the exchange's own.
    const dpbo = template.dpbo && {
      ...template.dpbo,
      isFromCabinet: this.hasOwnBackOff && rows.every(({ offsetM }) => !offsetM),
    };
    const binder = { ...template, lines, dpbo, crosstalk: { ...template.crosstalk, spreadDb: 0 } };
    let stride = 1;
    const sample = (tones: readonly number[]): readonly number[] => {
      const chosen = sampleTones(tones);
      stride = tones.length / chosen.length;
      return chosen;
    };
    const { problem } = binderModel(binder, { sample });
    const budget = (problem.budget as number[]).map((watts) => watts / stride);
    return {
      problem: { ...problem, budget, symbolRateHz: problem.symbolRateHz! * stride },
      spreadDb: template.crosstalk?.spreadDb ?? 0,
    };
  }
}
