import { type Random, seededRandom } from '../../model/random.js';
import type { Binder, Line } from './binder.js';
import type { Crosstalk } from './binder-gain.js';
import { type Distribution, draw, type Varying } from './distribution.js';
import type { User } from './users.js';
import type { Link, Network } from './wireless.js';

/** An object in which any number may be a distribution instead. */
type Drawable<T> = { [Key in keyof T]: number extends T[Key] ? T[Key] | Distribution : T[Key] };

/** An entry of a file's list of lines or links. With a count it stands for several, which are numbered. */
export type Entry<T extends User> = Drawable<Omit<T, 'name' | 'group'>> & { name?: string; count?: Varying };

/** What a file says about its binders, before anything is drawn. */
export type BinderTemplate = Drawable<Omit<Binder, 'lines' | 'crosstalk' | 'seed'>> & {
  seed: number;
  lines: Entry<Line>[];
  crosstalk: Drawable<Crosstalk>;
};

export type NetworkTemplate = Drawable<Omit<Network, 'links' | 'seed'>> & { seed: number; links: Entry<Link>[] };

function isDistribution(value: unknown): value is Distribution {
  return typeof value === 'object' && value !== null && 'law' in value;
}

/**
 * Returns a function that makes one object after another from a template and some fields of its own. Each field draws from a stream of its own,
 * so changing one distribution, in a sweep or by hand, leaves the draws of the others as they were.
 */
function drawer<T extends object>(template: Drawable<T>, ...keys: number[]): (own?: Partial<T>) => T {
  const fields: { name: string; value: Varying; random: Random }[] = [];
  for (const name in template) {
    const value = template[name];
    if (!isDistribution(value)) continue;
    const random = seededRandom(...keys, ...name.split('').map((letter) => letter.charCodeAt(0)));
    fields.push({ name, value: value.shared ? draw(value, random) : value, random });
  }
  return (own) => {
    // In Node 20 a spread that other keys follow gives each object a hidden class of its own, which slows all its readers.
    const drawn: Record<string, unknown> = Object.assign({}, template, own);
    for (const { name, value, random } of fields) drawn[name] = draw(value, random);
    return drawn as T;
  };
}

function drawUsers<T extends User>(entries: Entry<T>[], noun: string, seed: number, index: number): T[] {
  const users: T[] = [];
  entries.forEach(({ name, count, ...fields }, entry) => {
    const next = drawer<User>(fields as Drawable<User>, seed, index, entry);
    const total = draw(count ?? 1, seededRandom(seed, index, entry));
    const group = name ?? (count === undefined ? noun : `group ${entry + 1}`);
    for (let i = 1; i <= total; i++) {
      const named = count === undefined ? name : name && `${name} ${i}`;
      users.push(next({ name: named ?? `${noun} ${users.length + 1}`, group }) as T);
    }
  });
  return users;
}

/** The seed of what is drawn with the gains: crosstalk, or positions and fading. */
function channelSeed(seed: number, index: number): number {
  const random = seededRandom(seed, index);
  return Math.floor(random() * 2 ** 21) * 2 ** 32 + random() * 2 ** 32;
}

export function drawBinder({ lines, crosstalk, seed, ...rest }: BinderTemplate, index: number): Binder {
  return drawer<Binder>(
    rest as Drawable<Binder>,
    seed,
    index,
    -1,
  )({
    crosstalk: drawer<Crosstalk>(crosstalk, seed, index, -1)(),
    lines: drawUsers<Line>(lines, 'line', seed, index),
    seed: channelSeed(seed, index),
  });
}

export function drawNetwork({ links, seed, ...rest }: NetworkTemplate, index: number): Network {
  return drawer<Network>(
    rest as Drawable<Network>,
    seed,
    index,
    -1,
  )({
    links: drawUsers<Link>(links, 'link', seed, index),
    seed: channelSeed(seed, index),
  });
}
