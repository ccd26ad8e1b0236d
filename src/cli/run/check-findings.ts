// What `fipdb check --json` prints. Quantities are in linear SI units unless their names say otherwise.
import type { Interpretation } from '../../formats/problems/interpret.js';
import { BESIDE_GAINS, type Field, MEMBERS } from '../../formats/problems/members.js';
import { isNumeric, type Variable } from '../../formats/variable.js';
import type { Recheck } from '../../input/recheck.js';
import { type Extent, extentOf, type Survey } from '../../input/survey.js';
import { heap } from '../../model/arena.js';
import { sizeOf, toShaped, valuesOf } from '../../model/arrays.js';
import { InputError } from '../../model/errors.js';
import type { ShapedProblem } from '../../model/shape.js';
import type { ArrayInput, BudgetMode, GainShape } from '../../model/types.js';
import type { Grade } from './check-grade.js';

/** A larger variable is listed without being read. */
const MOST_LISTED_NUMBERS = 2 ** 22;
/** In a file with more variables than this, the later ones are read only if that costs next to nothing. */
const LATER_VARIABLES = { from: 32, mostNumbers: 2 ** 10 };

export type { Extent };

export interface VariableFindings {
  name: string;
  type: string;
  shape?: readonly number[];
  /** Of the magnitudes, if the numbers are complex. */
  range?: Extent;
}

export interface QuantityFindings {
  /** A member's name, or `direct_gain` or `crosstalk`. */
  name: string;
  /** The variable or the flag that gave it, and the unit that it had there. */
  from?: string;
  givenIn?: string;
  shape: readonly number[];
  range: Extent;
}

export interface ProblemFindings extends GainShape {
  axes: string[];
  quantities: QuantityFindings[];
  perUser: { name: string; directGain: Extent; crosstalk: Extent; deadTones: number; maskedTones: number }[];
  invalid: { scenario: number; fault: string }[];
}

export interface Findings {
  file: string;
  format: string;
  variables: VariableFindings[];
  problem?: ProblemFindings;
  result?: Recheck & { budgetMode: BudgetMode };
  grade?: Grade;
  warnings: string[];
  error?: string;
}

export function variableFindings(variable: Variable, index: number): VariableFindings {
  const { name, type } = variable;
  if (!isNumeric(variable)) return { name, type };
  const { shape } = variable;
  const isCheap = sizeOf(shape) <= LATER_VARIABLES.mostNumbers && !variable.isArranged;
  if (sizeOf(shape) > MOST_LISTED_NUMBERS || (index >= LATER_VARIABLES.from && !isCheap)) return { name, type, shape };
  try {
    const { data, imaginary } = variable.read();
    const values = imaginary ? Float64Array.from(data, (real, i) => Math.hypot(real, imaginary[i])) : data;
    return { name, type, shape, range: extentOf(values) };
  } catch (error) {
    // It matters only if the problem uses this variable, and then it is reported.
    if (error instanceof InputError) return { name, type, shape };
    throw error;
  }
}

export function problemFindings(
  { fields, origins, axes }: Interpretation,
  problem: ShapedProblem,
  survey: Survey,
): ProblemFindings {
  const { scenarios, tones, users, paths } = problem;
  const quantity = (field: Field, name: string, range?: Extent): QuantityFindings => {
    const array = toShaped(field, fields[field] as ArrayInput);
    range ??= extentOf(valuesOf(array, heap));
    return { name, from: origins[field]?.name, givenIn: origins[field]?.unit, shape: array.shape, range };
  };
  const { extents } = survey;
  const gain = fields.gain === undefined ? 'pathGain' : 'gain';
  const others = BESIDE_GAINS.filter((field) => fields[field] !== undefined && MEMBERS[field].axes);
  return {
    scenarios,
    tones,
    users,
    paths,
    axes,
    quantities: [
      quantity(gain, 'direct_gain', extents.direct),
      ...(users > 1 ? [quantity(gain, 'crosstalk', extents.crosstalk)] : []),
      ...others.map((field) => quantity(field, MEMBERS[field].name, extents[field])),
    ],
    perUser: survey.users.map((user, n) => ({
      name: fields.names?.[n] ?? String(n),
      directGain: user.direct,
      crosstalk: user.crosstalk,
      deadTones: user.direct.zeros,
      maskedTones: user.maskedTones,
    })),
    invalid: [...survey.faults].map(([scenario, fault]) => ({ scenario, fault })),
  };
}
