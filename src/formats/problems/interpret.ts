import { InputError } from '../../problem/errors.js';
import type { Problem } from '../../problem/types.js';
import { arrayOf, type Variable } from '../variable.js';
import { checkFormatVersion } from '../version.js';
import { FIELDS, MEMBER_NAMES } from './members.js';

export async function interpret(variables: Variable[]): Promise<Problem> {
  checkFormatVersion(variables);
  const problem: Record<string, unknown> = {};
  for (const variable of variables.filter(({ name }) => name !== 'format_version')) {
    const field = FIELDS.find((field) => MEMBER_NAMES[field] === variable.name);
    if (!field) throw new InputError(`${variable.name} is none of ${Object.values(MEMBER_NAMES).join(', ')}.`);
    if (field === 'names' && variable.kind === 'text') problem.names = variable.read();
    else if (variable.kind !== 'real') throw new InputError(`${variable.name} is ${variable.type}. Give real numbers.`);
    else if (field === 'frequencyHz') problem[field] = variable.read().data;
    else problem[field] = /Db$|Hz$|PerTone$/.test(field) ? variable.read().data[0] : arrayOf(variable);
  }
  return problem as unknown as Problem;
}
