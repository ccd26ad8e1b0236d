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

/** Each attempt takes seconds, and the first holds on nearly all binders. */
const MOST_ATTEMPTS = 3;

/** The rate that a line's verdict and its sale promise it, or 0. */
function promiseOf({ verdict, sale }: Outcome, tier: number, sold: number): number {
  return Math.max(
    verdict === 'holds' || verdict === 'holds-if-optimised' ? tier : 0,
    sale?.answer === 'yes' ? sold : 0,
  );
}

/** Only a direction in which some promise does not hold today gets masks. Undefined if neither does. */
async function findMasks(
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
    const binder = sides[direction];
    const [promises, today] = [promisesIn(direction), outcomes.map((outcome) => outcome.today.rates[direction])];
    if (promises.every((rate, n) => rate <= today[n])) return [];
    const weights = weightsOf(today);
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
    allowsWorse: true,
    signal,
  } as const;
  const { profiles, rates, judged } = await exportBinder(subjects, solver, options);
  const names = sides.down.lines.map(({ name }) => name);
  const promised = rates.filter(({ line, direction }) => promisesIn(direction)[names.indexOf(line)] > 0);
  return { profiles, rates: promised, judged };
}

/** The outcome without the last thing that optimised spectra were to add: a sale, or else a tier. */
function withdrawn(outcome: Outcome): Outcome | undefined {
  const { sale, verdict } = outcome;
  const note = 'Free spectra would give it more, but no masks were found that do.';
  if (sale?.answer === 'yes') return { ...outcome, sale: { ...sale, answer: 'no' }, note };
  return verdict === 'holds-if-optimised' ? { ...outcome, verdict: 'fails', note } : undefined;
}

/** Masks are coarser than free spectra. A sale or a tier that they cannot add is withdrawn, and they are found again. */
export async function exportMasks(
  input: BinderInput,
  outcomes: Outcome[],
  question: Question,
  solver: Solver,
  signal: AbortSignal,
): Promise<{ outcomes: Outcome[]; masks?: ExportFile }> {
  const { lines } = input.sides.down;
  for (let attempt = 1; ; attempt++) {
    const masks = await findMasks(input, outcomes, question, solver, signal);
    signal.throwIfAborted();
    const isMissed = (n: number): boolean =>
      Boolean(masks?.rates.some(({ line, holds }) => line === lines[n].name && !holds));
    const fewer = outcomes.map((outcome, n) => (isMissed(n) && withdrawn(outcome)) || outcome);
    if (attempt === MOST_ATTEMPTS || fewer.every((outcome, n) => outcome === outcomes[n])) return { outcomes, masks };
    outcomes = fewer;
  }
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
