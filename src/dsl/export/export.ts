// Turns a binder's optimised spectra and its back-off into profiles for a DSLAM.
import { modemPower } from '../../solve/baselines/back-off.js';
import { dpboOf } from '../channels/back-off.js';
import { type Binder, binderProblem, type Line } from '../channels/binder.js';
import type { Profile } from '../channels/profiles.js';
import { readBatch } from '../../model/batch.js';
import { InputError } from '../../model/errors.js';
import { goalOf, goalValues } from '../../model/goals/index.js';
import { objectives, sumOverTones, userBits } from '../../model/score.js';
import type { Settings } from '../../model/settings.js';
import { shapeProblem } from '../../model/shape.js';
import type { Batch } from '../../model/types.js';
import type { Solver } from '../../solve/options.js';
import {
  encodeDpbo,
  encodeMask,
  encodeUpbo,
  type Entry,
  kindOf,
  type KINDS,
  type PortProfile,
  portsOf,
} from '../channels/ports/codes.js';
import type { ExportFile, LineRates } from '../channels/ports/export-file.js';
import { fitMasks } from './fit-masks.js';
import { type Rules, rulesOf, type Standard } from '../channels/ports/rules.js';

/** One direction of what is exported. */
export interface Subject {
  binder: Binder;
  settings: Settings;
}

export interface ExportOptions {
  /** What shares a mask. With none, only the back-off is written. */
  masksPer?: 'line' | 'group';
  signal?: AbortSignal;
}

/** How one direction does under some spectra. */
export interface Score {
  /** In bit/s, for each line. */
  rates: Float64Array;
  /** The weighted sum of the rates. */
  objective: number;
  /** In bit/s, watts or dB. */
  goalValue: number;
  watts: number;
}

export interface Scores extends Subject {
  optimised?: Score;
  masks?: Score;
  backOff?: Score;
}

export interface Export extends ExportFile {
  scores: Scores[];
}

/** A profile of a version 1 file has no technology, but its tones tell. */
function standardOf({ technology, toneSpacingHz, bands }: Profile): Standard {
  if (technology) return technology === 'adsl' ? 'adsl2+' : technology;
  if (toneSpacingHz === rulesOf('gfast', 'down', 0).unitHz) return 'gfast';
  return bands.some(([, last]) => last > rulesOf('adsl2+', 'down', 0).lastIndex) ? 'vdsl2' : 'adsl2+';
}

function rulesOfLine(line: Line, binder: Binder): Rules {
  const profile = line.profile ?? binder.profile;
  const rules = rulesOf(standardOf(profile), profile.direction, profile.belowMaskDb ?? 0);
  const indices = profile.bands.flat().map((tone) => (tone * profile.toneSpacingHz) / rules.unitHz);
  const [least, most] = rules.standard === 'gfast' ? [40, rules.lastIndex - 1] : [1, rules.lastIndex];
  if (
    Number.isInteger(profile.toneSpacingHz / rules.unitHz) &&
    indices.every((index) => index >= least && index <= most)
  )
    return rules;
  throw new InputError(
    `The tones of ${line.name} are not among ${rules.standard}'s sub-carriers ${least} to ${most}, ${rules.unitHz} Hz apart. ` +
      "Leave out the file's own tones or tone-spacing.",
  );
}

function isControlled({ fixed = false }: Line): boolean {
  return fixed === false;
}

/** Gathers profiles, and numbers those of each kind. */
class Profiles {
  private readonly byKey = new Map<string, PortProfile>();

  /** The profile of a key, which is made empty the first time. */
  of(kind: (typeof KINDS)[number], standard: Standard, key: unknown): PortProfile {
    const id = JSON.stringify([kind, standard, key]);
    const number = (): number => this.all().filter((profile) => kindOf(profile) === kind).length + 1;
    if (!this.byKey.has(id)) this.byKey.set(id, { name: `${kind}-${number()}`, standard, lines: [], entries: [] });
    return this.byKey.get(id)!;
  }

  all(): PortProfile[] {
    return [...this.byKey.values()];
  }

  /** Lines with equal settings share a profile. */
  addBackOff(binder: Binder): void {
    for (const line of binder.lines.filter(isControlled)) {
      const { direction, upboBands = [] } = line.profile ?? binder.profile;
      const { standard } = rulesOfLine(line, binder);
      const dpbo = dpboOf(binder, line);
      let entries: Entry[] = [];
      if (dpbo && standard !== 'gfast') entries = encodeDpbo(dpbo, standard);
      if (binder.upbo && direction === 'up') entries = encodeUpbo(binder.upbo, upboBands.length, standard);
      if (entries.length === 0) continue;
      Object.assign(this.of(direction === 'up' ? 'upbo' : 'dpbo', standard, entries), { entries }).lines.push(
        line.name,
      );
    }
  }
}

function scoreOf(batch: Batch, power: Float64Array, settings: Settings, symbolRateHz: number): Score {
  const bits = userBits(batch, power);
  return {
    rates: bits.map((own) => own * symbolRateHz),
    objective: objectives(batch, bits)[0] * symbolRateHz,
    goalValue: goalValues(batch, settings, bits, power)[0] * (goalOf(settings.goal).unit === 'bits' ? symbolRateHz : 1),
    watts: sumOverTones(batch, power).reduce((sum, watts) => sum + watts),
  };
}

/** Models the binder afresh from the codes, as reading the export back does. */
function scoreUnder(profiles: PortProfile[], { binder, settings }: Subject): Score {
  const problem = binderProblem({ ...binder, ports: portsOf(profiles, binder.profile.direction) });
  const batch = readBatch(shapeProblem(problem));
  return scoreOf(batch, modemPower(batch), settings, problem.symbolRateHz!);
}

/** Optimises one direction, adds its masks to the profiles, and returns how the optimised spectra do. */
async function addMasks(
  profiles: Profiles,
  { binder, settings }: Subject,
  solver: Solver,
  options: ExportOptions,
): Promise<Score> {
  const { masksPer, signal } = options;
  const members = new Map<string, { lines: number[]; rules: Rules }>();
  binder.lines.forEach((line, n) => {
    if (!isControlled(line)) return;
    const rules = rulesOfLine(line, binder);
    const key = JSON.stringify([masksPer === 'group' ? line.group : line.name, rules.standard, line.profile?.name]);
    (members.get(key) ?? members.set(key, { lines: [], rules }).get(key)!).lines.push(n);
  });
  const groups = [...members.values()];
  const problem = binderProblem(binder);
  const { power } = await solver.solve(problem, { ...settings, signal });
  const batch = readBatch(shapeProblem(problem));
  const channel = { batch, frequencyHz: problem.frequencyHz!, toneSpacingHz: problem.toneSpacingHz! };
  (await fitMasks(channel, groups, power, settings, signal)).forEach((mask, g) => {
    const { lines, rules } = groups[g];
    const names = lines.map((n) => binder.lines[n].name);
    Object.assign(profiles.of('mask', rules.standard, names), { lines: names }).entries.push(
      ...encodeMask(mask, rules),
    );
  });
  return scoreOf(batch, power, settings, problem.symbolRateHz!);
}

function lineRates({ binder, optimised, masks, backOff }: Scores): LineRates[] {
  return binder.lines.map(({ name, minRateBitPerS }, n) => {
    const megabits = (score?: Score): number | undefined => score && Math.floor(score.rates[n] + 1e-3) / 1e6;
    return {
      line: name,
      direction: binder.profile.direction,
      ...(minRateBitPerS && { promised: minRateBitPerS / 1e6, holds: (masks ?? backOff)!.rates[n] >= minRateBitPerS }),
      optimised: megabits(optimised),
      masks: megabits(masks),
      backOff: megabits(backOff),
    };
  });
}

/** Takes each direction of one binder. */
export async function exportBinder(subjects: Subject[], solver: Solver, options: ExportOptions): Promise<Export> {
  const names = subjects[0].binder.lines.map(({ name }) => name);
  const repeated = names.find((name, n) => names.indexOf(name) < n);
  if (repeated !== undefined) throw new InputError(`Two lines are named ${repeated}. Give each its own name.`);
  // New masks take the place of any that the binder was given.
  subjects = subjects.map(({ binder, settings }) => ({ binder: { ...binder, ports: undefined }, settings }));
  const [masks, backOff] = [new Profiles(), new Profiles()];
  for (const { binder } of subjects) backOff.addBackOff(binder);
  const optimised: Score[] = [];
  for (const subject of options.masksPer ? subjects : [])
    optimised.push(await addMasks(masks, subject, solver, options));
  const profiles = [...masks.all(), ...backOff.all()];
  if (profiles.length === 0) {
    throw new InputError(
      options.masksPer
        ? 'Every line is fixed, so there is nothing to export.'
        : 'The binder has no upbo or dpbo in its direction. Choose them with fipdb back-off.',
    );
  }
  const scores = subjects.map((subject, i): Scores => {
    const under = (own: Profiles): Score | undefined =>
      own.all().length > 0 ? scoreUnder(own.all(), subject) : undefined;
    return { ...subject, optimised: optimised[i], masks: under(masks), backOff: under(backOff) };
  });
  return { profiles, rates: scores.flatMap(lineRates), scores };
}
