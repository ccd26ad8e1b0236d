import { sizeOf } from '../../model/arrays.js';
import { numericMembers, type ResultLabels, type ResultShape, type ResultWriter, runMembers } from './members.js';

type Nested = number | Nested[];

/** An array as nested lists, from place `at` on. */
export function nested(values: ArrayLike<number>, shape: readonly number[], at = 0): Nested {
  if (shape.length === 0) return values[at];
  const rest = shape.slice(1);
  const stride = sizeOf(rest);
  const list: Nested[] = [];
  for (let i = 0; i < shape[0]; i++)
    list.push(rest.length > 0 ? nested(values, rest, at + i * stride) : values[at + i]);
  return list;
}

/** The entries along the first axis of an array, each as JSON. `rest` is the shape of one. */
function entriesOf(values: ArrayLike<number>, rest: number[]): string[] {
  const size = sizeOf(rest);
  return Array.from({ length: values.length / size }, (_, i) => JSON.stringify(nested(values, rest, i * size)));
}

/** One object of nested lists. The powers are printed as they come, and the small arrays wait for the end. */
export function jsonResultWriter(
  print: (text: string) => void,
  shape: ResultShape,
  labels: ResultLabels,
): ResultWriter {
  const [power, ...others] = numericMembers(shape, labels);
  const waiting = others.map((): string[] => []);
  const statuses: string[] = [];
  print('{\n"power": [');
  return {
    write(solution, first) {
      entriesOf(power.of(solution), power.shape.slice(1)).forEach((entry, b) =>
        print(`${first + b ? ',' : ''}\n${entry}`),
      );
      others.forEach((member, i) => waiting[i].push(entriesOf(member.of(solution), member.shape.slice(1)).join()));
      for (const status of solution.status) statuses.push(status);
    },
    finish(run) {
      print('\n]');
      others.forEach(({ name }, i) => print(`,\n"${name}": [${waiting[i]}]`));
      for (const [name, value] of Object.entries({ status: statuses, ...runMembers(run, labels) })) {
        print(`,\n"${name}": ${name === 'settings' ? value : JSON.stringify(value)}`);
      }
      print('\n}\n');
    },
  };
}
