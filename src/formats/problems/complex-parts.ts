// Complex gains whose real and imaginary parts were saved apart: as two arrays, or along an axis of one.
import { formatShape, sizeOf } from '../../model/arrays.js';
import { InputError } from '../../model/errors.js';
import { transpose } from '../transpose.js';
import { describe, type Numbers, type NumericVariable, type Variable, wordsOf } from '../variable.js';
import { contentsOf, findVariable } from './choose.js';

/** The ends or words of two names that tell the real part from the imaginary. */
const MARKS = [
  ['r', 'i'],
  ['re', 'im'],
  ['real', 'imag'],
  ['real', 'imaginary'],
  ['real', 'img'],
  ['i', 'q'],
];

function namesParts(real: string, imaginary: string): boolean {
  const [one, other] = [real, imaginary].map(wordsOf);
  const differing = one.flatMap((word, i) => (word === other[i] ? [] : [[word, other[i]]]));
  if (one.length !== other.length || differing.length !== 1) return false;
  const [[a, b]] = differing;
  return MARKS.some(
    ([re, im]) =>
      (a.endsWith(re) && b === a.slice(0, -re.length) + im) || (a.startsWith(re) && b === im + a.slice(re.length)),
  );
}

/** If a variable looks like one part of a complex array, names the other and the flags that join them. */
export function findOtherPart(part: Variable, variables: Variable[]): string | undefined {
  if (part.kind !== 'real') return undefined;
  for (const other of variables) {
    if (other.kind !== 'real' || String(other.shape) !== String(part.shape)) continue;
    const [real, imaginary] = namesParts(part.name, other.name) ? [part.name, other.name] : [other.name, part.name];
    if (!namesParts(real, imaginary)) continue;
    return (
      `${real} and ${imaginary} look like the real and imaginary parts of one array, and neither alone gives the gains. ` +
      `Join them with --variable ${real} --imaginary ${imaginary}.`
    );
  }
  return undefined;
}

export function findImaginary(variables: Variable[], name: string): Variable {
  const imaginary = findVariable(variables, name);
  if (imaginary) return imaginary;
  throw new InputError(`--imaginary ${name} names no one array. ${contentsOf(variables)}`);
}

export function joinParts(real: Variable, imaginary: Variable): NumericVariable {
  if (real.kind !== 'real' || imaginary.kind !== 'real' || String(real.shape) !== String(imaginary.shape)) {
    throw new InputError(
      `${describe(real)} and ${describe(imaginary)} cannot be the parts of complex gains. Give two real arrays of one shape.`,
    );
  }
  const read = (): Numbers => ({ ...real.read(), imaginary: imaginary.read().data });
  return { ...real, kind: 'complex', inFile: undefined, read };
}

/** A complex array from a real one whose axis `at` holds the two parts. */
export function joinAlong(variable: NumericVariable, at: number): NumericVariable {
  if (variable.kind !== 'real' || variable.shape[at] !== 2) {
    throw new InputError(
      `--axes gives part to axis ${at + 1} of ${formatShape(variable.shape)}. Give it to an axis of length 2 in a real array.`,
    );
  }
  const order = variable.shape.map((_, axis) => axis).filter((axis) => axis !== at);
  const shape = order.map((axis) => variable.shape[axis]);
  const read = (): Numbers => {
    const { data } = transpose(variable.read(), [at, ...order]);
    return { shape, data: data.subarray(0, sizeOf(shape)), imaginary: data.subarray(sizeOf(shape)) };
  };
  return { ...variable, kind: 'complex', shape, inFile: undefined, read };
}
