// The masks behind a binder's verdicts, for a DSLAM. They are found again on all tones, and judged over the same draws.
import { resolveSettings } from '../../model/settings.js';
import type { Solver } from '../../solve/options.js';
import { kindOf } from '../channels/ports/codes.js';
import type { ExportFile } from '../channels/ports/export-file.js';
import { type Direction, DIRECTIONS } from '../channels/profiles.js';
import { exportBinder, type Subject } from '../export/export.js';
import { joinProfiles } from '../export/profiles.js';
import { weightsOf } from './side.js';
import type { BinderInput, Outcome, Question } from './verdicts.js';

/** A line without a promise keeps this share of its rate. The rest is room for what masks lose against free spectra. */
const KEPT_SHARE = 0.95;

/** The rate that a line's verdict and its sale promise it, or 0. */
function promiseOf({ verdict, sale }: Outcome, tier: number, sold: number): number {
  return Math.max(
    verdict === 'holds' || verdict === 'holds-if-optimised' ? tier : 0,
    sale?.answer === 'yes' ? sold : 0,
  );
}

/** Only a direction in which some promise does not hold today gets masks. Undefined if neither does. */
export async function exportMasks(
  { sides, tiers, fixed }: BinderInput,
  outcomes: Outcome[],
  question: Question,
  solver: Solver,
  signal: AbortSignal,
): Promise<ExportFile | undefined> {
  const { draws, percentile, seed, sell } = question;
  const promisesIn = (direction: Direction): number[] =>
    outcomes.map((outcome, n) => promiseOf(outcome, tiers[n][direction], sell?.[direction] ?? 0));
  const subjects = DIRECTIONS.flatMap((direction): Subject[] => {
    const { binder, ceilings } = sides[direction];
    const [promises, today] = [promisesIn(direction), outcomes.map((outcome) => outcome.today.rates[direction])];
    if (promises.every((rate, n) => rate <= today[n])) return [];
    const weights = weightsOf(today, ceilings);
    const lines = binder.lines.map((line, n) => {
      const { sale, optimised } = outcomes[n];
      const kept = KEPT_SHARE * Math.min(today[n], (sale ?? optimised).rates[direction]);
      return fixed[n]
        ? { ...line, isOurs: false }
        : { ...line, weight: weights[n], minRateBitPerS: promises[n] || kept };
    });
    return [{ binder: { ...binder, lines }, settings: resolveSettings({ minRateMode: 'floor', seed }) }];
  });
  if (subjects.length === 0) return undefined;
  const options = {
    masksPer: 'line',
    draws,
    percentile,
    seed,
    ignoresOwnDraw: true,
    allowsStarving: true,
    signal,
  } as const;
  const { profiles, rates, judged } = await exportBinder(subjects, solver, options);
  const names = sides.down.binder.lines.map(({ name }) => name);
  const promised = rates.filter(({ line, direction }) => promisesIn(direction)[names.indexOf(line)] > 0);
  return { profiles, rates: promised, judged };
}

/** One export of several binders, each with only the lines that it names. */
export function joinExports(parts: { file: ExportFile; names: string[] }[]): ExportFile {
  const profiles = parts.flatMap(({ file, names }) =>
    file.profiles.map((profile) => ({
      ...profile,
      name: kindOf(profile),
      lines: profile.lines.filter((line) => names.includes(line)),
    })),
  );
  return {
    profiles: joinProfiles(profiles.filter(({ lines }) => lines.length > 0)),
    rates: parts.flatMap(({ file, names }) => file.rates.filter(({ line }) => names.includes(line))),
    judged: parts[0]?.file.judged,
  };
}
