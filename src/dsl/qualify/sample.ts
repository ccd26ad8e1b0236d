// A binder's problem on a sample of its tones.
import { type Binder, binderProblem, type Line, lineBands } from '../channels/binder.js';
import { type Band, intersectBands, type Profile, tonesOf } from '../channels/profiles.js';
import type { Problem } from '../../model/types.js';

/** Its symbol rate and its budgets make up for the tones that are left out. Its crosstalk has no spread, and its rates no ceilings. */
export interface Sampled {
  problem: Problem;
  /** How many tones each of its own stands for. */
  stride: number;
}

/** The least tones in a sample. Mixed profiles get more, for the narrowest, while the gains stay within a limit. */
const SAMPLE = { tones: 112, mixedTones: 448, mixedGains: 2 ** 23 };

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

export function isMixed({ lines }: Binder): boolean {
  return lines.some(({ profile }) => profile);
}

export function sampleOf(binder: Binder): Sampled {
  const isFine = isMixed(binder) && SAMPLE.mixedTones * binder.lines.length ** 2 <= SAMPLE.mixedGains;
  const profiles = [...new Set(binder.lines.map(({ profile }) => profile))];
  const tones = tonesOf(profiles.flatMap((profile) => lineBands({ profile }, binder)));
  const sample = sampleTones(tones, isFine ? SAMPLE.mixedTones : SAMPLE.tones).map((tone): Band => [tone, tone]);
  const stride = tones.length / sample.length;
  const narrow = (profile: Profile): Profile => ({ ...profile, bands: intersectBands(profile.bands, sample) });
  const narrowed = new Map(profiles.map((profile) => [profile, profile && narrow(profile)]));
  const problem = binderProblem({
    ...binder,
    profile: narrow(binder.profile),
    lines: binder.lines.map((line) => ({ ...line, profile: narrowed.get(line.profile) })),
    crosstalk: { ...binder.crosstalk, spreadDb: 0 },
  });
  const budget = (problem.budget as number[]).map((watts) => watts / stride);
  return {
    problem: { ...problem, budget, ceilingBits: undefined, symbolRateHz: problem.symbolRateHz! * stride },
    stride,
  };
}

/** The binder without its crosstalk. With some lines of one profile, it has only those, on that profile's own tones. */
export function quiet(binder: Binder, lines?: Line[]): Binder {
  const own = lines && {
    profile: lines[0].profile ?? binder.profile,
    lines: lines.map((line) => ({ ...line, profile: undefined })),
  };
  return { ...binder, ...own, crosstalk: { couplingDb: -Infinity } };
}
