// Which of a file's variables plays which part in a problem.
import { InputError } from '../../model/errors.js';
import { describe, listOf, plainName, type Variable } from '../variable.js';
import { type Field, MEMBER_NAMES, memberNamed } from './members.js';

export interface Chosen {
  variable: Variable;
  /** The unit that its name or a flag states. */
  unit?: string;
}

export function leafOf({ name, leaf }: Variable): string {
  return leaf ?? name;
}

/** The struct, group or object that a variable is in. */
export function parentOf(variable: Variable): string {
  return variable.name.slice(0, variable.name.length - leafOf(variable).length);
}

export function contentsOf(variables: Variable[]): string {
  return variables.length > 0 ? `The file holds ${listOf(variables.map(describe))}.` : 'The file holds nothing.';
}

/** The variable that a flag names: exactly, or else whatever its case and its parent. */
export function findVariable(variables: Variable[], name: string): Variable | undefined {
  const exact = variables.find((each) => each.name === name);
  const plain = plainName(name);
  const loose = variables.filter((each) => [each.name, leafOf(each)].some((own) => plainName(own) === plain));
  return exact ?? (loose.length === 1 && plain !== '' ? loose[0] : undefined);
}

/** The variable whose name is a field's. One beside the gains comes before one at the top of the file. */
export function findMember(variables: Variable[], field: Field, parent: string): Chosen | undefined {
  const named = variables.filter((each) => memberNamed(leafOf(each), [field]));
  const beside = named.filter((each) => parentOf(each) === parent);
  const found = beside.length > 0 ? beside : named.filter((each) => parentOf(each) === '');
  const variable = found.find((each) => leafOf(each) === MEMBER_NAMES[field]) ?? found[0];
  if (found.length > 1 && leafOf(variable) !== MEMBER_NAMES[field]) {
    throw new InputError(`${listOf(found.map(describe))} all give the ${MEMBER_NAMES[field]}. Keep one of them.`);
  }
  return variable && { variable, unit: memberNamed(leafOf(variable), [field])?.unit };
}
