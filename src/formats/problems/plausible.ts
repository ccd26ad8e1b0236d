// Signs of a wrong unit or axis order. Only a little of a large file is read, so that this costs nothing.
import { heap } from '../../model/arena.js';
import { expand, type ShapedArray, sliceRows, valuesOf } from '../../model/arrays.js';
import { gainAt } from '../../model/gains.js';
import { findSenseless } from '../../model/senseless.js';
import { type ShapedProblem, shapeProblem } from '../../model/shape.js';
import type { Batch, FloatArray, Problem } from '../../model/types.js';
import { dbmToWatts, toDb } from '../../model/units.js';
import type { Origins } from './gain.js';
import { findOutlier, findSpike } from './spikes.js';

const SAMPLED_TONES = 8;
const [LEAST_SPECTRUM, LONGEST_SPECTRUM] = [4, 64];
const SAMPLED_GAINS = 2 ** 20;
/** Some way below thermal noise at room temperature, −174 dBm/Hz. */
const LEAST_NOISE_DBM_PER_HZ = -175;
const SNR_DB = { least: -30, most: 170 };
/** Where the direct gains are usually below this, a gain of 0 dB or more is a slip. */
const LOSSY_GAIN = 1e-3;
const MOST_GAP_DB = 30;
const MOST_BUDGET_WATTS = 1e3;

/** The values that each user meets on the sampled tones, in step. `cross` is the gain from the next user. */
type Sample = Record<'direct' | 'cross' | 'noise' | 'mask' | 'budget', number[]>;

function entryOf(array: ShapedArray, index: number): ShapedArray {
  // A sample is no part of an answer, so it is not summed.
  return { ...sliceRows(array, index, 1), shape: array.shape.slice(1), checksum: undefined } as ShapedArray;
}

function sampleOf({ tones, users, paths, arrays }: ShapedProblem): Sample {
  const sample: Sample = { direct: [], cross: [], noise: [], mask: [], budget: [] };
  const count = Math.min(tones, SAMPLED_TONES, Math.floor(SAMPLED_GAINS / (paths ?? users ** 2)));
  const [pathIndex, coupling] = [arrays.pathIndex, arrays.coupling].map(
    (array) => array && expand(entryOf(array, 0), [users, users], heap),
  );
  const budget = valuesOf(entryOf(arrays.budget, 0), heap);
  for (let i = 0; i < count; i++) {
    const onTone = (array: ShapedArray): FloatArray =>
      valuesOf(entryOf(entryOf(array, 0), Math.floor(((i + 0.5) * tones) / count)), heap);
    const [pathGain, noise, mask] = [arrays.pathGain, arrays.noise, arrays.mask].map(onTone);
    const tone = { tones: 1, users, paths, pathGain, pathIndex, coupling } as Batch;
    for (let n = 0; n < users; n++) {
      sample.direct.push(gainAt(tone, n, n));
      if (users > 1) sample.cross.push(gainAt(tone, n, (n + 1) % users));
      sample.noise.push(noise[n % noise.length]);
      sample.mask.push(mask[n % mask.length]);
      sample.budget.push(budget[n % budget.length]);
    }
  }
  return sample;
}

/** The median of the values that are finite and not zero, or NaN. */
function typical(values: number[]): number {
  const sorted = Float64Array.from(values.filter((value) => value !== 0 && Number.isFinite(value))).sort();
  return sorted[sorted.length >> 1] ?? NaN;
}

function gainWarning(sample: Sample, unit = 'linear'): string | undefined {
  const [direct, cross] = [typical(sample.direct), typical(sample.cross)];
  const all = [...sample.direct, ...sample.cross];
  if (all.filter((gain) => gain < 0).length > all.length / 5) {
    return 'Many gains are negative. If they are in dB add --gain-unit db, and if they are amplitudes, --gain-unit amplitude.';
  }
  if (unit.endsWith('db') && all.length > 1 && all.every((gain) => Math.abs(toDb(gain)) <= 1 && gain !== 1)) {
    return 'Every gain is within 1 dB of 0 dB. If they are ratios and not dB, give --gain-unit linear.';
  }
  // Against a noise of 1 the gains are ratios to the noise, which may be of any size.
  if (typical(sample.noise) !== 1 && direct > 1 && (direct > 10 || cross > direct)) {
    const other = unit === 'loss-db' ? 'gains in dB, give --gain-unit db' : 'losses in dB, give --gain-unit loss-db';
    return `The direct gains are about +${toDb(direct).toFixed(0)} dB, more than a passive channel has. If they are ${other}.`;
  }
  if (cross > 0 && sample.direct.every((gain) => gain === 0)) {
    return 'Every direct gain that was sampled is zero. They belong on the diagonal: check --axes and --variable.';
  }
  if (cross > 100 * direct) {
    return `Crosstalk is about ${toDb(cross / direct).toFixed(0)} dB above the direct gains. Check --axes and --gain-unit.`;
  }
  return undefined;
}

function powerWarnings(
  sample: Sample,
  problem: ShapedProblem,
  origins: Origins,
  toneSpacingHz = NaN,
): (string | false)[] {
  const [noise, mask, budget] = [typical(sample.noise), typical(sample.mask), typical(sample.budget)];
  const negative = Object.entries({ noise, mask, budget }).filter(([, watts]) => watts < 0);
  const snr = sample.direct.map((gain, i) => (gain * Math.min(sample.budget[i], sample.mask[i])) / sample.noise[i]);
  const bestSnrDb = toDb(snr.reduce((best, ratio) => (ratio > best && ratio < Infinity ? ratio : best), 0) || NaN);
  const densityHint = 'A density needs its unit, as in -140dBm/Hz.';
  return [
    ...negative.map(([field]) => {
      const flag = `--${field} ${origins[field as keyof Origins]?.name}:dBm`;
      return `The ${field} is negative. If it is in dBm, add ${flag}${field === 'budget' ? '' : ` or ${flag}/Hz`}.`;
    }),
    noise > 0 &&
      noise < dbmToWatts(LEAST_NOISE_DBM_PER_HZ) * toneSpacingHz &&
      `The noise is below thermal noise, which is -174 dBm/Hz. ${densityHint}`,
    mask > 0 &&
      mask * problem.tones < budget / 500 &&
      `The mask holds only about ${((100 * mask * problem.tones) / budget).toPrecision(1)}% of the budget. ${densityHint}`,
    budget > 1 &&
      mask === 1 &&
      sample.mask.includes(0) &&
      sample.mask.every((watts) => watts === 0 || watts === 1) &&
      'The mask holds only 0 and 1, and limits a tone to 1 W. For a tone without a limit, give Inf.',
    budget > MOST_BUDGET_WATTS && `The budget is about ${budget.toPrecision(2)} W. Check its unit.`,
    negative.length === 0 &&
      (bestSnrDb < SNR_DB.least || bestSnrDb > SNR_DB.most) &&
      `The signal to noise ratio reaches about ${bestSnrDb.toFixed(0)} dB. Check the units of the gains, noise and budget.`,
  ];
}

function slipWarnings(problem: ShapedProblem, sample: Sample, searchesAll: boolean): (string | undefined)[] {
  const { arrays, scenarios, tones, users, paths } = problem;
  const describe = (field: string, [scenario, tone, at]: number[]): string => {
    const path = paths ? `path ${at}` : `receiver ${Math.floor(at / users)}, transmitter ${at % users}`;
    const place = [
      scenarios > 1 && `scenario ${scenario}`,
      tones > 1 && `tone ${tone}`,
      field === 'gain' ? path : `user ${at}`,
    ];
    return `The ${field} of ${place.filter(Boolean).join(', ')} (counted from 0)`;
  };
  const spikes = (['gain', 'noise'] as const).map((field) => {
    const direction = field === 'gain' ? 'above' : 'below';
    const spike = findSpike(field === 'gain' ? arrays.pathGain : arrays.noise, direction, searchesAll);
    return (
      spike &&
      `${describe(field, spike.index)} is ${spike.db.toFixed(0)} dB ${direction} that of the neighbouring tones. Check it for a slip.`
    );
  });
  const usual = typical(sample.direct);
  const outlier = !paths && !spikes[0] && usual < LOSSY_GAIN ? findOutlier(arrays.pathGain, searchesAll) : undefined;
  return [
    ...spikes,
    outlier &&
      `${describe('gain', outlier.index)} is +${outlier.db.toFixed(0)} dB, where the direct gains are about ` +
        `${toDb(usual).toFixed(0)} dB. Check it for a slip.`,
  ];
}

/**
 * Whether gains of [K,N,N] could as well be scenarios of one tone: no other member speaks of tones, and the first user's
 * gain is no spectrum. Between independent draws the mean squared step is twice the variance, and along a spectrum far less.
 */
export function couldBeScenarios({ gain, noise, mask, frequencyHz, toneSpacingHz }: Partial<Problem>): boolean {
  const array = gain as ShapedArray | undefined;
  if (array?.shape.length !== 3 || array.shape[0] < LEAST_SPECTRUM || frequencyHz || toneSpacingHz) return false;
  if ([noise, mask].some((each) => (each as ShapedArray | undefined)?.shape.at(-2) === array.shape[0])) return false;
  const levels = Array.from({ length: Math.min(array.shape[0], LONGEST_SPECTRUM) }, (_, k) =>
    toDb(valuesOf(entryOf(entryOf(array, k), 0), heap)[0]),
  ).filter(Number.isFinite);
  const mean = levels.reduce((sum, db) => sum + db / levels.length, 0);
  const squares = (from: (k: number) => number): number => levels.reduce((sum, db, k) => sum + (db - from(k)) ** 2, 0);
  return squares((k) => levels[Math.max(0, k - 1)]) >= squares(() => mean);
}

/** Each frequency is solved as one tone, so a coarse sweep gives the rate of only a part of its band. */
function spacingWarning({ frequencyHz, toneSpacingHz }: Partial<Problem>): string | undefined {
  if (!frequencyHz || !toneSpacingHz) return undefined;
  const step = typical(Array.from(frequencyHz, (hz, k) => Math.abs(hz - frequencyHz[k - 1])));
  if (!(Math.abs(Math.log2(step / toneSpacingHz)) > 0.5)) return undefined;
  return `The frequencies lie ${Number(step.toPrecision(6))} Hz apart, but each is solved as one tone of ${toneSpacingHz} Hz. Check the tone spacing.`;
}

/** A warning for each value that is valid, yet unlike those of any real channel. */
export function findImplausible(fields: Partial<Problem>, origins: Origins, searchesAll = false): string[] {
  const problem = shapeProblem({ noise: NaN, budget: NaN, ...fields });
  const sample = sampleOf(problem);
  const { gapDb } = problem;
  return [
    gainWarning(sample, (origins.gain ?? origins.pathGain)?.unit),
    ...powerWarnings(sample, problem, origins, fields.toneSpacingHz),
    gapDb > MOST_GAP_DB && `The gap is ${gapDb} dB, where 0 to 15 dB is usual. Check it.`,
    ...slipWarnings(problem, sample, searchesAll),
    spacingWarning(fields),
    ...findSenseless(fields),
  ].filter((warning) => typeof warning === 'string');
}
