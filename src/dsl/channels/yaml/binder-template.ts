import type * as z from 'zod';
import { readMeasured } from '../../../formats/measurements/modem.js';
import { readPorts } from '../ports/read-export.js';
import { InputError } from '../../../model/errors.js';
import type { Line, Measurement } from '../binder.js';
import { CABLES } from '../cables.js';
import type { Crosstalk } from '../binder-gain.js';
import { type Direction, DIRECTIONS, type Profile, tonesOf } from '../profiles.js';
import { CROSSTALK_MODELS, gapOf } from '../standards.js';
import type { BinderTemplate, Entry } from '../template.js';
import { findFileConflict, findLineConflict } from './binder-conflicts.js';
import type { BinderKeys } from './binder-keys.js';
import { type FileProfiles, fileProfiles } from './binder-profiles.js';
import { groupEntry, modelEntry, userEntry } from './common-keys.js';
import { type InDirection, inDirection } from './directed.js';
import { attempt, reject } from './fields.js';
import { findVersionConflict, upgrade, type UpgradedKeys } from './version-1.js';

type LineKeys = InDirection<BinderKeys['lines'][number]>;

function lineEntry(keys: LineKeys, { profileOf }: FileProfiles): Entry<Line> {
  const { sections = [] } = keys;
  return {
    ...userEntry({ ...keys, length: keys.length ?? sections.reduce((sum, { lengthM }) => sum + lengthM, 0) }),
    offsetM: keys.offset ?? 0,
    profile: keys.profile && profileOf(keys.profile),
    maskDbmPerHz: keys.mask,
    noiseDbmPerHz: keys.noise,
    fixed: keys.fixed,
    vectoringGroup: keys['vectoring-group'],
    bands: keys.tones,
    cable: keys.cable,
    sections: keys.sections,
    taps: keys.taps,
  };
}

export type ReadFile = (path: string) => string;

function readMeasurement(path: string, profile: Profile, readFile?: ReadFile): Measurement {
  if (!readFile) throw new InputError(`${path} cannot be read from here. Solve this file with the fipdb command.`);
  const warnings: string[] = [];
  const note = (warning: string): number => warnings.push(`${path}: ${warning}`);
  const text = readFile(path);
  try {
    return { ...readMeasured(text, { ...profile, tones: tonesOf(profile.bands) }, note), warnings };
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${path}: ${error.message}`) : error;
  }
}

function binderTemplate(
  file: UpgradedKeys,
  direction: Direction,
  context: z.core.ParsePayload,
  readFile?: ReadFile,
): BinderTemplate {
  const keys = inDirection(file, direction);
  const profiles = file.ownProfiles?.(direction) ?? fileProfiles(keys, direction);
  const { base = 'typical', coupling, mean, spread } = keys.crosstalk ?? {};
  const model: Crosstalk = CROSSTALK_MODELS[base];
  const template: BinderTemplate = {
    name: keys.name,
    seed: keys.seed ?? 1,
    profile: profiles.profile,
    cable: keys.cable ?? CABLES['24awg'],
    lines: [],
    gapDb: keys.gap ?? gapOf(keys.margin, keys['coding-gain']),
    noiseDbmPerHz: keys.noise,
    crosstalk: { ...model, couplingDb: coupling, meanDb: mean ?? model.meanDb, spreadDb: spread ?? model.spreadDb },
    cancellationDb: keys.cancellation,
    minRateMode: keys['min-rate-mode'],
    notchesHz: keys.notches,
    upbo: keys.upbo,
    dpbo: keys.dpbo && { ...keys.dpbo, isFromCabinet: keys.lines.every(({ offset }) => !offset) },
    backOffBinds: keys['back-off-binds'],
  };
  const { dpbo } = template;
  if (dpbo?.isFromCabinet && dpbo.eselDb === undefined) {
    reject(context, 'no line has an offset from the exchange. Give them one, or give an esel in dB.', 'dpbo');
  }
  const { masks } = keys;
  if (masks !== undefined) {
    template.ports = attempt(context, () => readPorts(masks, direction, file.direction === 'both', readFile), 'masks');
  }
  const namesOurs = keys.lines.some(({ ours }) => ours);
  if (keys.lines.every(({ ours }) => ours === false))
    reject(context, 'no line is ours. Give one "ours: true".', 'lines');
  template.lines = keys.lines.map((line, n) => {
    const entry = {
      ...lineEntry(inDirection(line, direction), profiles),
      ...(!(line.ours ?? !namesOurs) && { isOurs: false, weight: line.weight ?? 0 }),
      ...groupEntry(line['budget-group'], keys['group-budget'], context, 'lines', n),
      ...modelEntry(line, keys, context, 'lines', n),
    };
    const [conflict, ...place] = findLineConflict(line, entry, template) ?? [];
    if (conflict) return reject(context, conflict, 'lines', n, ...place);
    const path = line.measurement;
    if (path === undefined) return entry;
    const read = (): Measurement => readMeasurement(path, entry.profile ?? template.profile, readFile);
    return { ...entry, measurement: attempt(context, read, 'lines', n, 'measurement') };
  });
  return template;
}

/** A template for each direction of the file, downstream first. */
export function binderTemplates(keys: BinderKeys, context: z.core.ParsePayload, readFile?: ReadFile): BinderTemplate[] {
  const [conflict, ...place] = findVersionConflict(keys) ?? findFileConflict(keys) ?? [];
  if (conflict) return reject(context, conflict, ...place);
  const directions: readonly Direction[] = keys.direction === 'both' ? DIRECTIONS : [keys.direction ?? 'down'];
  return directions.map((direction) => binderTemplate(upgrade(keys), direction, context, readFile));
}
