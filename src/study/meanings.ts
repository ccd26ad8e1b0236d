// All the rows of a folder mean the same, whichever releases solved them. Where a default has changed, the folder keeps
// the old one. Where a model has, and no key brings the old one back, the folder opens but takes no new rows.
import { bareName } from '../dsl/channels/yaml/names.js';
import type { Settings } from '../model/settings.js';
import type { Point, Study } from './study.js';
import { compareVersions } from './versions.js';

/** The defaults under which a folder of format version 1 was solved, where they matter to it and are not today's. */
export function earlierDefaults(
  manifest: { kind?: string; settings?: Settings },
  text: string,
): Record<string, string> {
  const isHeld = manifest.settings?.minRateMode !== 'floor' && bareName(text).includes('minrate');
  const isUnbound = manifest.kind === 'binder' && /[ud]pbo/.test(bareName(text));
  return { ...(isHeld && { 'min-rate-mode': 'hold' }), ...(isUnbound && { 'back-off-binds': 'false' }) };
}

function mixesCeilings({ template }: Point): boolean {
  if (!('lines' in template)) return false;
  const profiles = new Set([template.profile, ...template.lines.flatMap(({ profile }) => profile ?? [])]);
  return profiles.size > 1 && [...profiles].some(({ ceilingBitPerS }) => ceilingBitPerS);
}

const CHANGED_MODELS: { release: string; what: string; matters(study: Study): boolean }[] = [
  { release: '0.3.0', what: 'the algorithm back-off', matters: ({ algorithms }) => algorithms.includes('back-off') },
  {
    release: '0.3.0',
    what: 'the ceiling of ADSL among faster lines',
    matters: ({ points }) => points.some(mixesCeilings),
  },
];

/** Why rows of a study that these releases solved would differ in their meaning, if they would. */
export function findChangedModel(study: Study, releases: string[]): string | undefined {
  const change = CHANGED_MODELS.find(
    ({ release, matters }) =>
      new Set(releases.map((each) => compareVersions(each, release) < 0)).size > 1 && matters(study),
  );
  return change && `${change.what} means something else from fipdb ${change.release} on`;
}
