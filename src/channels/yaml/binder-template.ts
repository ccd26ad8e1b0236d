import type * as z from 'zod';
import { readMeasured } from '../../formats/measurements/modem.js';
import { InputError } from '../../problem/errors.js';
import type { Line, Measurement } from '../binder.js';
import { CABLES } from '../cables.js';
import { type Direction, type Profile, PROFILES, tonesOf } from '../profiles.js';
import type { BinderTemplate, Entry } from '../template.js';
import type { BinderKeys } from './binder-keys.js';
import { groupEntry, userEntry } from './common-keys.js';
import { attempt, reject } from './fields.js';

type LineKeys = BinderKeys['lines'][number];

function binderProfile(keys: BinderKeys): Profile {
  const standard = PROFILES[keys.profile][keys.direction ?? 'down'];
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

function lineEntry(keys: LineKeys, direction: Direction): Entry<Line> {
  return {
    ...userEntry(keys),
    offsetM: keys.offset ?? 0,
    profile: keys.profile && PROFILES[keys.profile][direction],
    maskDbmPerHz: keys.mask,
    noiseDbmPerHz: keys.noise,
    fixed: keys.fixed,
    vectoringGroup: keys['vectoring-group'],
  };
}

/** The key of a line that contradicts another setting, and why. */
function findConflict(line: LineKeys, profile: Profile, keys: BinderKeys): [string, string] | undefined {
  if (line.profile && PROFILES[line.profile].down.toneSpacingHz !== profile.toneSpacingHz) {
    return ['profile', `its tones are not ${profile.toneSpacingHz} Hz apart, as the binder's are. Choose another.`];
  }
  if (line['vectoring-group'] !== undefined && keys.cancellation === undefined) {
    return ['vectoring-group', 'say at the top of the file how well it works, such as "cancellation: 30 dB".'];
  }
  if (line.measurement && line.noise !== undefined) {
    return ['noise', 'the measurement already gives the noise. Keep one of the two.'];
  }
  return undefined;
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

export function binderTemplate(keys: BinderKeys, context: z.core.ParsePayload, readFile?: ReadFile): BinderTemplate {
  const profile = binderProfile(keys);
  const lines = keys.lines.map((line, n) => {
    const conflict = findConflict(line, profile, keys);
    if (conflict) return reject(context, conflict[1], 'lines', n, conflict[0]);
    const entry = {
      ...lineEntry(line, profile.direction),
      ...groupEntry(line['budget-group'], keys['group-budget'], context, 'lines', n),
    };
    const path = line.measurement;
    if (path === undefined) return entry;
    const read = (): Measurement => readMeasurement(path, entry.profile ?? profile, readFile);
    return { ...entry, measurement: attempt(context, read, 'lines', n, 'measurement') };
  });
  return {
    name: keys.name,
    seed: keys.seed ?? 1,
    profile,
    cable: keys.cable ?? CABLES['24awg'],
    lines,
    gapDb: keys.gap,
    noiseDbmPerHz: keys.noise,
    crosstalk: { couplingDb: keys.crosstalk?.coupling, meanDb: keys.crosstalk?.mean, spreadDb: keys.crosstalk?.spread },
    cancellationDb: keys.cancellation,
    minRateMode: keys['min-rate-mode'],
  };
}
