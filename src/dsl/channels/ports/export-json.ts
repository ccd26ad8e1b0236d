// An export as instance data of the Broadband Forum's bbf-vdsl and bbf-fast modules, in the JSON of RFC 7951.
import * as z from 'zod';
import { type Direction, DIRECTIONS } from '../profiles.js';
import { InputError, messageOf } from '../../../model/errors.js';
import { checkEntry, type Entry, kindOf, type PortProfile, type Setting, valueOfCode } from './codes.js';
import { EXPORT_VERSION, type ExportFile, readVersion } from './export-file.js';
import { rulesOf, type Span, type Standard, STANDARDS } from './rules.js';

/** The keys from a profile down to a leaf or a list. The first is the list of profiles that it is in. */
type Path = string[];
export type Node = Record<string, unknown>;

/** Where the entries of one setting lie: in a leaf, or in a list whose items have an index and a code. */
interface Place {
  direction: Direction;
  setting: Setting;
  path: Path;
  item?: [index: string, code: string];
}

const OWN = 'fipdb:export';
const [PSD, LINE] = ['mode-specific-psd-profile', 'line-spectrum-profile'];
const [UPBO, DPBO] = ['upstream-power-back-off-profile', 'downstream-power-back-off-profile'];
const POINT: Place['item'] = ['sub-carrier', 'psd-level'];
const SPAN: Place['item'] = ['start-index', 'stop-index'];
const KL0_REF = 'upbo-reference-electrical-length';
const FORCED = 'upbo-force-electrical-length';

const DMT_PLACES: Place[] = [
  { direction: 'down', setting: 'psd-level', path: [PSD, 'psd-mask-ds', 'psdmask'], item: POINT },
  { direction: 'up', setting: 'psd-level', path: [PSD, 'psd-mask-us', 'psdmask'], item: POINT },
  { direction: 'up', setting: 'maximum-nominal-psd-us', path: [PSD, 'maximum-nominal-psd-us'] },
  {
    direction: 'up',
    setting: 'maximum-aggregate-transmit-power-us',
    path: [PSD, 'maximum-aggregate-transmit-power-us'],
  },
  { direction: 'up', setting: 'upbopsd-a', path: [UPBO, 'upbopsd-pb'], item: ['band', 'upbopsd-a'] },
  { direction: 'up', setting: 'upbopsd-b', path: [UPBO, 'upbopsd-pb'], item: ['band', 'upbopsd-b'] },
  { direction: 'up', setting: KL0_REF, path: [UPBO, `${KL0_REF}-pb`], item: ['band', KL0_REF] },
  { direction: 'up', setting: 'upbo-electrical-length', path: [UPBO, 'upbo-electrical-length'] },
  { direction: 'down', setting: 'dpboepsd', path: [DPBO, 'dpboepsd', 'psdmask'], item: POINT },
  ...(['dpboesel', 'dpboescma', 'dpboescmb', 'dpboescmc', 'dpbomus', 'dpbofmin', 'dpbofmax'] as const).map(
    (setting): Place => ({
      direction: 'down',
      setting,
      path: [DPBO, ...(/cm.$/.test(setting) ? ['dpboescm'] : []), setting],
    }),
  ),
];

const GFAST_PLACES: Place[] = [
  ...DIRECTIONS.flatMap((direction): Place[] => [
    {
      direction,
      setting: 'psd-level',
      path: [LINE, `${direction}stream`, 'mibpsdmask'],
      item: ['sub-carrier-index', 'psd-level'],
    },
    { direction, setting: 'masked-carriers', path: [LINE, `${direction}stream`, 'carmask'], item: SPAN },
  ]),
  ...(['upbopsd-a', 'upbopsd-b', KL0_REF] as const).map((setting): Place => ({
    direction: 'up',
    setting,
    path: [UPBO, setting],
  })),
  { direction: 'up', setting: 'upbo-electrical-length', path: [UPBO, 'upbo-upstream-electrical-length'] },
];

const ADSL_CARRIERS = { down: 'carmaskds', up: 'carmaskus' };

function moduleOf(standard: Standard): { root: string; places: Place[] } {
  return standard === 'gfast'
    ? { root: 'bbf-fast:fast', places: GFAST_PLACES }
    : { root: 'bbf-vdsl:vdsl', places: DMT_PLACES };
}

/** VDSL2 lists the carriers that are open, in both directions at once. */
function complementOf(spans: Span[]): Span[] {
  const end = rulesOf('vdsl2', 'down', 0).lastIndex + 1;
  let next = 0;
  return [...spans.toSorted(([a], [b]) => a - b), [end, end]].flatMap(([first, last]): Span[] => {
    const gap: Span = [next, first - 1];
    next = Math.max(next, last + 1);
    return gap[0] <= gap[1] ? [gap] : [];
  });
}

/** The item of a list with this value of its key, which is added if there is none. */
function itemIn(parent: Node, list: string, key: string, value: unknown): Node {
  const items = (parent[list] ??= []) as Node[];
  return items.find((item) => item[key] === value) ?? items[items.push({ [key]: value }) - 1];
}

function writeProfile(spectrum: Node, profile: PortProfile): void {
  const { name, standard, entries, system } = profile;
  const named = (list: string): Node => itemIn(spectrum, list, 'name', name);
  const spans = (direction?: Direction): Span[] =>
    entries
      .filter((entry) => entry.setting === 'masked-carriers' && entry.direction === (direction ?? entry.direction))
      .map(({ index, code }) => [index!, code]);
  if (kindOf(profile) === 'mask' && standard === 'gfast') {
    const isWide = entries.some(({ setting, index }) => setting === 'psd-level' && index === 4096);
    named(LINE).profiles = isWide ? 'g.9701-profile-212a' : 'g.9701-profile-106a g.9701-profile-106b';
  } else if (system) {
    Object.assign(named(PSD), system);
    named(LINE).xtse = [{ ts: system.ts, [PSD]: name }];
    if (standard === 'vdsl2' && spans().length > 0) {
      named(LINE)['vdsl2-carmask'] = complementOf(spans()).map(([first, last]) => ({
        'start-index': first,
        'stop-index': last,
      }));
    }
    for (const direction of standard === 'adsl2+' ? DIRECTIONS : []) {
      const carriers = spans(direction).flatMap(([first, last]) =>
        Array.from({ length: last - first + 1 }, (_, i) => first + i),
      );
      if (carriers.length > 0) named(LINE)[ADSL_CARRIERS[direction]] = carriers;
    }
  }
  for (const { direction, setting, index, code } of entries) {
    const place = moduleOf(standard).places.find((each) => each.direction === direction && each.setting === setting);
    if (!place) continue;
    const [list, ...keys] = place.path;
    const last = keys.pop()!;
    const parent = keys.reduce((node, key) => (node[key] ??= {}) as Node, named(list));
    if (place.item) itemIn(parent, last, place.item[0], index)[place.item[1]] = code;
    else parent[last] = code;
    if (setting === 'upbo-electrical-length') parent[FORCED] = true;
  }
}

/** The profiles as configuration data, under the names of the modules' top containers. */
export function yangTree(profiles: PortProfile[]): Record<string, Node> {
  const tree: Record<string, Node> = {};
  for (const profile of profiles)
    writeProfile((tree[moduleOf(profile.standard).root] ??= { spectrum: {} }).spectrum as Node, profile);
  return tree;
}

export function exportJson({ profiles, rates, judged }: ExportFile): string {
  const own = {
    version: EXPORT_VERSION,
    profiles: profiles.map(({ name, standard, lines, entries }) => {
      const headroom = entries.find(({ setting }) => setting === 'signal-below-mask');
      const directions = DIRECTIONS.filter((direction) => entries.some((entry) => entry.direction === direction));
      return { name, standard, directions, lines, 'signal-below-mask-db': headroom && valueOfCode(headroom, standard) };
    }),
    ...judged,
    rates: rates.map(({ line, direction, promised, holds, shareHeld, atPercentile, masks, backOff }) => ({
      line,
      direction,
      'promised-mbps': promised,
      holds,
      'share-of-draws-held': shareHeld,
      'at-percentile-mbps': atPercentile,
      'under-masks-mbps': masks,
      'under-back-off-mbps': backOff,
    })),
  };
  const file = { [OWN]: own, ...yangTree(profiles) };
  // An item without lists or containers of its own goes on one line.
  return `${JSON.stringify(file, null, 2).replace(/\{\n[^{}[\]]*\n *\}|\[\n[\d,\s]*\]/g, (flat) => flat.replace(/\n */g, ' '))}\n`;
}

const LISTED = z.array(
  z.object({
    name: z.string().regex(/^(mask|upbo|dpbo)-/),
    standard: z.enum(STANDARDS),
    directions: z.array(z.enum(DIRECTIONS)),
    lines: z.array(z.string()),
    'signal-below-mask-db': z.number().optional(),
  }),
);

function at(node: unknown, ...keys: string[]): unknown {
  return keys.reduce((parent, key) => (parent as Node | undefined)?.[key], node);
}

function itemsOf(list: unknown): unknown[] {
  return list === undefined ? [] : [list].flat();
}

function readProfile(file: unknown, listed: z.output<typeof LISTED>[number]): PortProfile {
  const { name, standard, directions, lines, 'signal-below-mask-db': headroomDb } = listed;
  const { root, places } = moduleOf(standard);
  const find = ([list, ...keys]: Path): unknown =>
    at(
      itemsOf(at(file, root, 'spectrum', list)).find((item) => at(item, 'name') === name),
      ...keys,
    );
  const pairsOf = (path: Path, keys: string[]): Span[] =>
    itemsOf(find(path)).map((item) => [Number(at(item, keys[0]) ?? NaN), Number(at(item, keys[1]) ?? NaN)]);
  const entries = places.flatMap(({ direction, setting, path, item }): Entry[] => {
    if (item) return pairsOf(path, item).map(([index, code]) => ({ direction, setting, index, code }));
    const isForced = setting === 'upbo-electrical-length';
    if (find(path) === undefined || (isForced && find([UPBO, FORCED]) !== true)) return [];
    // G.fast has one band.
    return [{ direction, setting, index: path[0] === UPBO && !isForced ? 1 : undefined, code: Number(find(path)) }];
  });
  if (entries.length === 0) throw new InputError(`${name} has no settings under ${root}. Export it again.`);
  const open = pairsOf([LINE, 'vdsl2-carmask'], SPAN!);
  if (open.flat().some(Number.isNaN))
    throw new InputError(`A band of ${name}'s vdsl2-carmask lacks an index. Give both.`);
  for (const direction of directions) {
    const single = itemsOf(find([LINE, ADSL_CARRIERS[direction]])).map((index): Span => [Number(index), Number(index)]);
    for (const [index, code] of open.length > 0 ? complementOf(open) : single) {
      entries.push({ direction, setting: 'masked-carriers', index, code });
    }
    if (headroomDb !== undefined)
      entries.push({ direction, setting: 'signal-below-mask', code: Math.round(10 * headroomDb) });
  }
  return { name, standard, lines, entries: entries.map((entry) => checkEntry(entry, standard)) };
}

export function readExportJson(text: string): PortProfile[] {
  let file: unknown;
  try {
    file = JSON.parse(text);
  } catch (error) {
    throw new InputError(`The file is not valid JSON: ${messageOf(error)}. Mend it, or export it again.`);
  }
  return readVersion(at(file, OWN, 'version'), () => {
    const { data, error } = LISTED.safeParse(at(file, OWN, 'profiles'));
    if (data) return data.map((listed) => readProfile(file, listed));
    const place = [OWN, 'profiles', ...error.issues[0].path].join('/');
    throw new InputError(`${place} is not as it was written. Export it again.`);
  });
}
