// Reads what `fipdb qualify` is asked: the inventory, and what to assume about it.
import { dirname, resolve } from 'node:path';
import { parseBinders, readVersionedYaml } from '../../dsl/channels/binder-file.js';
import { measurementWarnings } from '../../dsl/channels/binder.js';
import { type Cable, CABLES } from '../../dsl/channels/cables.js';
import { drawOptionsOf } from '../../dsl/channels/draws.js';
import type { StandardName } from '../../dsl/channels/standards.js';
import { isMapping } from '../../dsl/channels/yaml/document.js';
import { bareName } from '../../dsl/channels/yaml/names.js';
import { readGauge, readProfile, readTier, type Tier } from '../../dsl/qualify/cells.js';
import { type Inventory, type InventoryOptions, readInventory, USUAL_GAUGE } from '../../dsl/qualify/inventory.js';
import { type FileKeys, Model } from '../../dsl/qualify/model.js';
import type { Question } from '../../dsl/qualify/verdicts.js';
import { FIELDS } from '../../formats/inventory-columns.js';
import { checkLimit, LIMITS } from '../../formats/limits.js';
import { readFrom } from '../../formats/node/file-source.js';
import { readTextFile } from '../../formats/node/text-file.js';
import { DECIBELS, HERTZ, parseQuantity } from '../../formats/quantities.js';
import { InputError } from '../../model/errors.js';
import { countOf } from '../../report/numbers.js';
import { readFlag } from '../planning-users.js';
import { warn } from '../progress.js';

export interface InputFlags extends Pick<InventoryOptions, 'lengthUnit' | 'sheet' | 'vectored'> {
  profile?: string;
  sell?: string;
  percentile?: number;
  draws?: number;
  seed?: number;
  cable?: string;
  margin?: string;
  cancellation?: string;
  like?: string;
  column?: string[];
  tier?: string[];
  attenuationAt?: string;
}

const NOT_INHERITED = ['version', 'name', 'direction', 'lines', 'masks', 'groupbudget', 'minratemode', 'backoffbinds'];

function chosenColumns(texts: string[] = []): InventoryOptions['columns'] {
  const pairs = texts.map((text) => {
    const field = FIELDS.find((name) => text.toLowerCase().startsWith(`${name}=`));
    if (field) return [field, text.slice(field.length + 1)];
    throw new InputError(`--column: "${text}" is not FIELD=HEADING. The fields are ${FIELDS.join(', ')}.`);
  });
  return Object.fromEntries(pairs);
}

function readRates(flag: string, text: string): Tier {
  const tier = readFlag(flag, () => readTier(text.trim()));
  if (tier.down + tier.up === 0) throw new InputError(`${flag}: give a rate, such as 50Mbit/s.`);
  return tier;
}

function productsOf(texts: string[] = []): Map<string, Tier> {
  const pairs = texts.map((text): [string, Tier] => {
    const [, name, rates] = /^(.+)=([^=]+)$/s.exec(text) ?? [];
    if (!name) throw new InputError(`--tier: "${text}" is not NAME=RATE, such as "Fibre 40=40/10".`);
    return [name, readRates('--tier', rates)];
  });
  return new Map(pairs);
}

function readFrequency(text: string): number {
  const hz = readFlag('--attenuation-at', () => parseQuantity(text, HERTZ));
  if (hz >= 10e3 && hz <= 100e6) return hz;
  throw new InputError('--attenuation-at: give 10 kHz to 100 MHz, such as 300kHz.');
}

/** The keys of a binder file that hold for any binder, under names without case or separators. */
function inheritedKeys(path: string): { keys: FileKeys; cable?: Cable } {
  const text = readTextFile(path);
  const readFile = (name: string): string => readTextFile(resolve(dirname(path), name));
  const binders = parseBinders(text, { fileName: path, readFile });
  const lines = binders.flatMap((binder) => binder.lines);
  measurementWarnings(lines).forEach((warning) => warn(warning));
  if (binders.some(({ ports }) => ports) || lines.some(({ measurement }) => measurement))
    warn(`The measurements and masks of ${path} belong to its own lines, so the inventory's lines do not get them.`);
  const entries = Object.entries(readVersionedYaml(text, path, ['version', 'profile', 'lines']).value);
  const keys: FileKeys = Object.fromEntries(
    entries.map(([key, value]) => [bareName(key), value]).filter(([key]) => !NOT_INHERITED.includes(String(key))),
  );
  // A file of one direction says nothing of the other's spectrum, unless the two share their tones as in G.fast.
  const [{ profile }, other] = binders;
  for (const key of other || profile.technology === 'gfast' ? [] : ['tones', 'mask', 'budget']) {
    if (keys[key] !== undefined && !isMapping(keys[key])) keys[key] = { [profile.direction]: keys[key] };
  }
  return { keys, cable: keys.cable === undefined ? undefined : binders[0].cable };
}

function modelOf(flags: InputFlags, keys: FileKeys, { rows }: Inventory, usual?: StandardName): Model {
  for (const name of ['margin', 'cancellation'] as const) {
    if (flags[name] !== undefined) keys[name] = readFlag(`--${name}`, () => parseQuantity(flags[name]!, DECIBELS));
  }
  const lines = rows.filter(({ fault }) => !fault);
  const profile = usual ?? (lines.every((line) => line.profile) ? lines[0].profile : undefined);
  if (profile === undefined) throw new InputError('Say what the lines run, such as --profile vdsl2-17a.');
  if (keys.cancellation === undefined && rows.some(({ vectoringGroup }) => vectoringGroup)) {
    throw new InputError('Some lines are vectored. Say how far their crosstalk falls, such as --cancellation 30dB.');
  }
  const unknown = lines.filter(({ cable }) => !cable).length;
  if (unknown > 0 && keys.cable === undefined)
    warn(
      `Assumed ${USUAL_GAUGE} (0.4 mm) for ${countOf(unknown, 'line')} without a gauge. To change that, add --cable.`,
    );
  return new Model({ cable: USUAL_GAUGE, ...keys }, profile);
}

function questionOf(flags: InputFlags, model: Model): Question {
  const { percentile, draws, seed } = drawOptionsOf(flags);
  const sell = flags.sell === undefined ? undefined : readRates('--sell', flags.sell);
  return { percentile, draws, seed, sell, marginDb: model.marginDb() };
}

/** `check` sees the rows before anything is assumed about them. */
export async function readQualifyInput(
  path: string,
  flags: InputFlags,
  check: (inventory: Inventory) => void,
): Promise<{ inventory: Inventory; model: Model; question: Question }> {
  const like = flags.like === undefined ? { keys: {} as FileKeys } : inheritedKeys(flags.like);
  const gauge = flags.cable === undefined ? undefined : readFlag('--cable', () => readGauge(flags.cable!));
  const keys: FileKeys = { ...like.keys, ...(gauge && { cable: gauge }) };
  const named = flags.profile ?? keys.profile;
  const options: InventoryOptions = {
    ...flags,
    profile: named === undefined ? undefined : readFlag('--profile', () => readProfile(String(named))),
    cable: gauge ? CABLES[gauge] : like.cable,
    columns: chosenColumns(flags.column),
    products: productsOf(flags.tier),
    attenuationHz: flags.attenuationAt === undefined ? undefined : readFrequency(flags.attenuationAt),
  };
  const inventory = await readFrom(path, async (file) => {
    checkLimit('bytes', file.size, LIMITS.textBytes);
    const bytes = file.read(0, file.size);
    file.close();
    return readInventory(bytes, options, warn);
  });
  check(inventory);
  const model = modelOf(flags, keys, inventory, options.profile);
  return { inventory, model, question: questionOf(flags, model) };
}
