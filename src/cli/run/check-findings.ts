// What `fipdb check --json` prints. Quantities are in linear SI units unless their names say otherwise.
import type { Interpretation } from '../../formats/problems/interpret.js';
import { type Field, FIELDS, MEMBER_NAMES } from '../../formats/problems/members.js';
import { isNumeric, type Variable } from '../../formats/variable.js';
import type { Recheck } from '../../input/recheck.js';
import { Range, type Survey } from '../../input/survey.js';
import { heap } from '../../model/arena.js';
import { sizeOf, toShaped, valuesOf } from '../../model/arrays.js';
import { InputError } from '../../model/errors.js';
import type { ShapedProblem } from '../../model/shape.js';
import type { ArrayInput, BudgetMode, Shape } from '../../model/types.js';
import type { Grade } from './check-grade.js';

/** A larger variable is listed without being read. */
const MOST_LISTED_NUMBERS = 2 ** 22;
/** In a file with more variables than this, the later ones are read only if that costs next to nothing. */
const LATER_VARIABLES = { from: 32, mostNumbers: 2 ** 10 };

/** `least` and `most` leave out zeros and NaN, and are absent if there is nothing else. */
export interface Extent {
  least?: number;
  most?: number;
  zeros: number;
  nans: number;
}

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

export interface ProblemFindings extends Shape {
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

function extentOf({ least, most, zeros, nans }: Range): Extent {
  return { ...(least <= most && { least, most }), zeros, nans };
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
    return { name, type, shape, range: extentOf(new Range().addAll(values)) };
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
  const quantity = (field: Field, name: string, range?: Range): QuantityFindings => {
    const array = toShaped(field, fields[field] as ArrayInput);
    const extent = extentOf(range ?? new Range().addAll(valuesOf(array, heap)));
    return { name, from: origins[field]?.name, givenIn: origins[field]?.unit, shape: array.shape, range: extent };
  };
  const { direct, crosstalk, ...ranges } = survey.ranges;
  const others = FIELDS.filter(
    (field) => fields[field] !== undefined && !['gain', 'names', 'minRateMode'].includes(field),
  );
  return {
    scenarios: problem.scenarios,
    tones: problem.tones,
    users: problem.users,
    axes,
    quantities: [
      quantity('gain', 'direct_gain', direct),
      ...(problem.users > 1 ? [quantity('gain', 'crosstalk', crosstalk)] : []),
      ...others.map((field) => quantity(field, MEMBER_NAMES[field], ranges[field as keyof typeof ranges])),
    ],
    perUser: survey.users.map((user, n) => ({
      name: fields.names?.[n] ?? String(n),
      directGain: extentOf(user.direct),
      crosstalk: extentOf(user.crosstalk),
      deadTones: user.direct.zeros,
      maskedTones: user.maskedTones,
    })),
    invalid: [...survey.faults].map(([scenario, fault]) => ({ scenario, fault })),
  };
}
