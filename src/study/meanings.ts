// All the rows of a folder mean the same, whichever releases solved them. Where a default has changed, the folder keeps
// the old one. Where a model has, and no key brings the old one back, the folder opens but takes no new rows.
import { netSymbolRateHz, tonesOf } from '../dsl/channels/profiles.js';
import { bareName } from '../dsl/channels/yaml/names.js';
import type { Settings } from '../model/settings.js';
import type { Point, Study } from './study.js';
import { parseStudy, type StudySource } from './study-file.js';
import { compareVersions } from './versions.js';

/** For each profile of a point: its cap on bits, and the one, in hundredths, that keeps it within its ceiling. */
function capsWithinCeilings({ template }: Point): { own: number; lowered: number }[] {
  if (!('lines' in template)) return [];
  const profiles = [template.profile, ...template.lines.flatMap(({ profile }) => profile ?? [])];
  return profiles.map(({ bands, maxBitsPerTone: own, ceilingBitPerS = Infinity }) => {
    const cap = ceilingBitPerS / (netSymbolRateHz(template.profile) * tonesOf(bands).length);
    return { own, lowered: Math.min(own, Math.floor(100 * cap) / 100) };
  });
}

function reachesCeilings({ points }: Study): boolean {
  return points.flatMap(capsWithinCeilings).some(({ own, lowered }) => lowered < own);
}

/** Format version 1 had no ceilings. Each point had the cap that keeps its fastest profile within its own. */
function earlierCaps(study: Study): number[] {
  const capOf = (point: Point): number => Math.max(...capsWithinCeilings(point).map(({ lowered }) => lowered));
  return reachesCeilings(study) ? [...new Set(study.points.map(capOf))] : [];
}

/** The defaults under which a folder of format version 1 was solved, where they matter to it and are not today's. */
export function earlierDefaults(
  manifest: { kind?: string; settings?: Settings },
  source: StudySource,
): Record<string, string> {
  const text = bareName(source.text);
  const isHeld = manifest.settings?.minRateMode !== 'floor' && text.includes('minrate');
  const isUnbound = manifest.kind === 'binder' && /[ud]pbo/.test(text);
  const caps = text.includes('adsl') ? earlierCaps(parseStudy(source)) : [];
  return {
    ...(isHeld && { 'min-rate-mode': 'hold' }),
    ...(isUnbound && { 'back-off-binds': 'false' }),
    ...(caps.length === 1 && { 'max-bits-per-tone': String(caps[0]) }),
  };
}

const CHANGED_MODELS: { release: string; what: string; matters(study: Study): boolean }[] = [
  { release: '0.3.0', what: 'the algorithm back-off', matters: ({ algorithms }) => algorithms.includes('back-off') },
  { release: '0.3.0', what: "the ceiling on ADSL's rate", matters: reachesCeilings },
];

/** Why rows of a study that these releases solved would differ in their meaning, if they would. */
export function findChangedModel(study: Study, releases: string[]): string | undefined {
  const change = CHANGED_MODELS.find(
    ({ release, matters }) =>
      new Set(releases.map((each) => compareVersions(each, release) < 0)).size > 1 && matters(study),
  );
  return change && `${change.what} means something else from fipdb ${change.release} on`;
}
