import { numericMembers, type ResultLabels, type ResultShape, type ResultWriter, runMembers } from './members.js';

/** The entries along the first axis of an array, each as JSON. `rest` is the shape of one. */
export function entriesOf(
  values: ArrayLike<number>,
  rest: readonly number[],
  spell: (value: number) => string = JSON.stringify,
): string[] {
  let entries = Array.from(values, (value) => spell(value));
  for (const length of [...rest].reverse()) {
    const inner = entries;
    entries = Array.from({ length: inner.length / length }, (_, i) => `[${inner.slice(i * length, (i + 1) * length)}]`);
  }
  return entries;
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
