import { isMapping, type Path, type YamlFile } from '../dsl/channels/yaml/document.js';
import { inFlowStyle } from '../dsl/channels/yaml/edit.js';
import { bareName, findName, suggestName } from '../dsl/channels/yaml/names.js';

const MAX_POINTS = 1000;
/** The whole file is read at each point. */
const MAX_VALUES_READ = 2 ** 23;

/** The file as it reads at one point of its sweep. Errors in a swept value name its place in the sweep. */
export interface SweptFile extends YamlFile {
  /** Its value for each key of the sweep, as text. */
  labels: string[];
}

export interface Sweep {
  axes: { key: string; values: string[] }[];
  /** Every combination of values, with the last key varying fastest. */
  points: SweptFile[];
}

type Container = Record<PropertyKey, unknown>;

/** The key of a mapping that is spelt like `name`, or else `name` itself. */
function keyIn(value: object, name: string): string {
  return findName(name, Object.keys(value)) ?? name;
}

/** The places that a key such as lines.RT.length stands for. An entry of a list goes by name or index, or * for all. */
function placesOf(value: unknown, steps: string[], fail: (message: string) => Error): Path[] {
  if (steps.length === 0) return [[]];
  const [step, ...rest] = steps;
  const below = (key: string | number, part: unknown): Path[] =>
    placesOf(part, rest, fail).map((path) => [key, ...path]);
  if (!bareName(step) || step in Object.prototype)
    throw fail('give keys with a dot between them, as in crosstalk.spread.');
  if (!Array.isArray(value)) {
    const mapping = isMapping(value) ? value : {};
    return below(keyIn(mapping, step), mapping[keyIn(mapping, step)]);
  }
  const names = value.map((entry, i) => String((isMapping(entry) && entry[keyIn(entry, 'name')]) || i));
  const isMeant = (i: number): boolean => step === '*' || step === String(i) || bareName(step) === bareName(names[i]);
  const places = value.flatMap((entry, i) => (isMeant(i) ? below(i, entry) : []));
  if (places.length === 0) throw fail(`no entry is called "${step}". ${suggestName(step, [...names, '*'])}`);
  return places;
}

/** A copy of `whole` with another part at some places. Only what leads to them is copied, and that once. */
function replaced(whole: YamlFile['value'], places: Path[], part: unknown): YamlFile['value'] {
  const copies = new Set<unknown>();
  const put = (value: unknown, [step, ...rest]: Path): unknown => {
    if (step === undefined) return part;
    const copy = (
      copies.has(value) ? value : Array.isArray(value) ? [...value] : { ...(isMapping(value) && value) }
    ) as Container;
    copies.add(copy);
    const isNamedModel = typeof copy[step] === 'string' && findName(String(step), ['cable', 'crosstalk']);
    copy[step] = put(isNamedModel ? { base: copy[step] } : copy[step], rest);
    return copy;
  };
  return places.reduce<unknown>((value, place) => put(value, place), whole) as YamlFile['value'];
}

function labelOf(value: unknown): string {
  return (typeof value === 'string' ? value : inFlowStyle(value)).replace(/[\s\p{Cc}]+/gu, ' ').trim();
}

/** The file with one value of the sweep, which stands at `origin`, put in at `places`. */
function withValue(file: SweptFile, places: Path[], value: unknown, origin: Path): SweptFile {
  const startsWith = (path: Path, start: Path): boolean =>
    start.every((step, i) => bareName(String(step)) === bareName(String(path[i])));
  return {
    value: replaced(file.value, places, value),
    labels: [...file.labels, labelOf(value)],
    errorAt(path, message) {
      const place = places.find((each) => startsWith(path, each));
      if (place) return file.errorAt([...origin, ...path.slice(place.length)], message);
      // A misspelt step of the sweep's key leads to a mapping that the file does not have.
      const isMadeUp = places.some((each) => startsWith(each, path)) && !has(file.value, path);
      return file.errorAt(isMadeUp ? origin.slice(0, -1) : path, message);
    },
  };
}

function has(value: unknown, [step, ...rest]: Path): boolean {
  if (step === undefined || typeof value !== 'object' || value === null)
    return step === undefined && value !== undefined;
  return has((value as Container)[keyIn(value, String(step))], rest);
}

/** Expands a file's `sweep`. The keys in `constants` describe the whole study, and cannot be swept. */
export function readSweep(file: YamlFile, constants: readonly string[]): Sweep {
  const sweepKey = keyIn(file.value, 'sweep');
  const { [sweepKey]: sweep = {}, ...value } = file.value;
  if (!isMapping(sweep)) throw file.errorAt([sweepKey], 'this must be a mapping of keys to lists of values.');
  const axes: Sweep['axes'] = [];
  let points: SweptFile[] = [{ value, labels: [], errorAt: file.errorAt }];
  for (const [key, values] of Object.entries(sweep)) {
    const fail = (message: string): Error => file.errorAt([sweepKey, key], message);
    const steps = key.split('.', 32);
    if (findName(steps[0], constants)) throw fail('this holds for the whole study, and cannot be swept.');
    if (
      findName(
        key,
        axes.map((axis) => axis.key),
      )
    )
      throw fail('this key is given twice. Keep one.');
    if (!Array.isArray(values) || values.length === 0) throw fail('this must be a list of values, such as [a, b].');
    if (points.length * values.length > MAX_POINTS) throw fail(`the sweep has over ${MAX_POINTS} points. Split it.`);
    if (points.length * values.length * (file.values ?? 0) > MAX_VALUES_READ)
      throw fail('the file is too long for a sweep of so many points. Split the sweep.');
    axes.push({ key: labelOf(key), values: values.map(labelOf) });
    points = points.flatMap((point) => {
      const places = placesOf(point.value, steps, fail);
      return values.map((each, i) => withValue(point, places, each, [sweepKey, key, i]));
    });
  }
  return { axes, points };
}
