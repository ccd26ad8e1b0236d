// What the certificates of some scenarios amount to, in figures and in words.
import type { Settings } from '../../model/settings.js';
import type { Solution } from '../../model/types.js';

/** A gap that ends on the asked one may pass it by rounding. */
const ROUNDING = 1 + 1e-9;

/** One scenario's answer and its bound. */
export interface Certificate {
  goalValue: number;
  upperBound: number;
  isMet: boolean;
  isImpossible: boolean;
}

/** Plain data, so that it can be printed as JSON. */
export interface Verdict {
  /** Scenarios whose answers meet their minimum rates, and those of them in which the asked gap is proved. */
  graded: number;
  reached: number;
  /** The widest gap among the graded: how far a bound lies above its answer, as a share of the answer. */
  worstGap: number;
  /** Scenarios whose answers miss minimum rates, and those of them in which no powers could meet them. */
  missed: number;
  impossible: number;
}

export function blankVerdict(): Verdict {
  return { graded: 0, reached: 0, worstGap: 0, missed: 0, impossible: 0 };
}

export function gapOf(goalValue: number, upperBound: number): number {
  return upperBound > goalValue ? upperBound / goalValue - 1 : 0;
}

export function addCertificate(verdict: Verdict, asked: number, certificate: Certificate): Verdict {
  const gap = gapOf(certificate.goalValue, certificate.upperBound);
  if (certificate.isMet) {
    verdict.graded++;
    verdict.reached += Number(gap <= asked * ROUNDING);
    verdict.worstGap = Math.max(verdict.worstGap, gap);
  } else {
    verdict.missed++;
    verdict.impossible += Number(certificate.isImpossible);
  }
  return verdict;
}

type Certified = Pick<Solution, 'status' | 'goalValue' | 'shortfall' | 'upperBound' | 'targetsImpossible'>;

/** The verdict on the valid scenarios of a solution, if it has certificates. */
export function verdictOf(solution: Certified, { certify }: Pick<Settings, 'certify'>): Verdict | undefined {
  const { status, goalValue, shortfall, upperBound, targetsImpossible } = solution;
  if (!certify || !upperBound) return undefined;
  const users = shortfall.length / status.length;
  const verdict = blankVerdict();
  status.forEach((ending, b) => {
    if (ending === 'invalid') return;
    addCertificate(verdict, certify, {
      goalValue: goalValue[b],
      upperBound: upperBound[b],
      isMet: !shortfall.subarray(b * users, (b + 1) * users).some(Boolean),
      isImpossible: Boolean(targetsImpossible?.[b]),
    });
  });
  return verdict;
}

/** A gap as a percentage, rounded up to two digits so that what is said of it stays true. */
export function formatGap(gap: number, asked = 0): string {
  const unit = Number(`1e${Math.floor(Math.log10(gap)) - 1}`);
  const rounded = gap > 0 && gap < Infinity ? Math.ceil(gap / unit / ROUNDING) * unit : gap;
  const shown = gap <= asked * ROUNDING ? Math.min(rounded, asked) : rounded;
  return `${Number((100 * shown).toPrecision(6))}%`;
}

/** How near to the optimum a gap is, after "is proved". */
export function nearness(gap: number, asked = 0): string {
  if (gap < 1) return `within ${formatGap(gap, asked)} of the optimum`;
  return `to reach ${Math.floor(1000 / (1 + gap)) / 10}% of the optimum`;
}

/** A sentence on the gap, and one on any minimum rates that were missed. */
export function verdictSentences({ graded, reached, worstGap, missed, impossible }: Verdict, asked: number): string[] {
  const isSingle = graded + missed === 1;
  const subject = isSingle ? 'the answer' : `every answer${missed > 0 ? ' that meets its minimum rates' : ''}`;
  const proved = `${subject} is proved ${nearness(worstGap, asked)}.`;
  const where = isSingle ? '' : ` in ${graded - reached} of ${graded} scenarios`;
  const gap =
    reached === graded
      ? proved[0].toUpperCase() + proved.slice(1)
      : `The asked gap of ${formatGap(asked, asked)} was not reached${where}: ${proved}`;
  let targets = `The minimum rates are missed in ${missed} of ${graded + missed} scenarios, and proved impossible in ${impossible}.`;
  if (isSingle) {
    targets = impossible
      ? 'The minimum rates are proved impossible: no powers meet them all.'
      : 'No powers were found that meet the minimum rates, but they are not proved impossible.';
  }
  return [...(graded > 0 ? [gap] : []), ...(missed > 0 ? [targets] : [])];
}
