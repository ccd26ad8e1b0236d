// The page solves one scenario of a file of arrays, with what a visitor has typed in place of some of its values. A result
// that it saves records both as its member `edits`, so that it can be checked against the file.
import { heap } from '../../model/arena.js';
import { expand } from '../../model/arrays.js';
import { InputError } from '../../model/errors.js';
import { arraysOf, broadcastable, shapeGains, shapeProblem, sliceProblem } from '../../model/shape.js';
import type { Problem } from '../../model/types.js';
import { type Field, FIELDS, MEMBER_NAMES } from '../problems/members.js';

export interface Edits {
  scenario: number;
  /** One number for the whole member, or one for each user, where null keeps the file's. */
  members: Partial<Record<Field, number | (number | null)[]>>;
}

const isNumber = (value: unknown): value is number => typeof value === 'number';

export function editsText({ scenario, members }: Edits): string {
  const named = Object.entries(members).map(([field, value]) => [MEMBER_NAMES[field as Field], value]);
  return JSON.stringify({ scenario, ...Object.fromEntries(named) });
}

export function parseEdits(text: string): Edits {
  try {
    const { scenario, ...named } = JSON.parse(text);
    const fields = FIELDS.filter((field) => MEMBER_NAMES[field] in named);
    const members = Object.fromEntries(fields.map((field) => [field, named[MEMBER_NAMES[field]]]));
    const values = Object.values(members).flat();
    if (Number.isInteger(scenario) && scenario >= 0 && values.every((each) => each === null || isNumber(each)))
      return { scenario, members };
  } catch {
    // It is refused below.
  }
  throw new InputError('edits is not as the page writes it. Download the result again.');
}

/** What the edits say, for a reader who may not know of them. */
export function editsNote({ scenario, members }: Edits): string {
  const names = Object.keys(members).map((field) => MEMBER_NAMES[field as Field]);
  const own = names.length > 0 ? `, with its own ${names.join(', ')} in place of the file's` : '';
  return `The result is of scenario ${scenario} alone${own}.`;
}

/** The one scenario that was solved. `given` may lack what the edits supply. */
export function withEdits(given: Partial<Problem>, { scenario, members }: Edits): Problem {
  const { scenarios, users } = shapeGains(given as Problem);
  if (scenario >= scenarios) {
    throw new InputError(`There is no scenario ${scenario}. The problem has those from 0 to ${scenarios - 1}.`);
  }
  const entries = Object.entries(members);
  // A list that leaves nothing to the file may stand for a member that the file lacks.
  const whole = entries.filter(([, value]) => [value].flat().every(isNumber));
  const problem = { ...given, ...Object.fromEntries(whole) } as Problem;
  const picked = { ...problem, ...arraysOf(sliceProblem(shapeProblem(problem), scenario, 1)) };
  const mixed = entries
    .filter((entry) => !whole.includes(entry))
    .map(([field, typed]) => {
      const own = expand(broadcastable(field, picked[field as Field] as number, [1, users]), [1, users], heap);
      return [field, own.map((value, n) => (typed as (number | null)[])[n] ?? value)];
    });
  return { ...picked, ...Object.fromEntries(mixed), vectoringGroup: given.vectoringGroup && picked.vectoringGroup };
}
