import { type Measure, POWER, RATE, readMeasure, WEIGHT, wholeNumbers } from '../dsl/channels/yaml/fields.js';
import { type Edits, withEdits } from '../formats/results/edits.js';
import { messageOf } from '../model/errors.js';
import { resolveSettings } from '../model/settings.js';
import { shapeGains } from '../model/shape.js';
import type { Problem } from '../model/types.js';
import { dbmToWatts } from '../model/units.js';
import { findFault } from '../model/validate.js';
import { countOf } from '../report/numbers.js';
import { pickScenario, userNames } from '../report/solve/scenario.js';
import { type About, aimFields, AS_IN_FILE, checkAim, fieldOf, type Mapping, MIN_RATE } from './mapping-fields.js';
import { FieldError, type Sheet } from './sheet.js';

interface Values {
  settings: Mapping;
  users: Mapping[];
}

const BITS: Measure = { units: { bits: 1, '': 1 }, least: 0, most: 1e12 };

/** The number in a field, unless it is left to the file. */
function numberIn(mapping: Mapping, key: string, read: (text: string) => number, row?: number): number | undefined {
  const text = String(mapping[key] ?? AS_IN_FILE).trim();
  try {
    return text === AS_IN_FILE ? undefined : read(text);
  } catch (error) {
    throw new FieldError(messageOf(error), key, row);
  }
}

const readWatts = (text: string): number => dbmToWatts(readMeasure(text, POWER));

function readEdits(given: Partial<Problem>, { settings, users }: Values, scenarios: number): Edits {
  const { symbolRateHz } = given;
  const readBits = (text: string): number =>
    /^(none|off)$/i.test(text) ? 0 : symbolRateHz ? readMeasure(text, RATE) / symbolRateHz : readMeasure(text, BITS);
  const perUser = (key: string, read: (text: string) => number, all?: number): (number | null)[] | undefined => {
    const typed = users.map((user, n) => numberIn(user, key, read, n) ?? all ?? null);
    return typed.some((value) => value !== null) ? typed : undefined;
  };
  const members: Edits['members'] = {
    noise: numberIn(settings, 'noise', readWatts),
    budget: perUser('budget', readWatts, numberIn(settings, 'budget', readWatts)),
    weight: perUser('weight', (text) => readMeasure(text, WEIGHT)),
    minBits: perUser(MIN_RATE.key, readBits),
    circuitPower: numberIn(settings, 'circuit-power', readWatts),
    amplifierInefficiency: numberIn(settings, 'amplifier-inefficiency', (text) => readMeasure(text, WEIGHT)),
  };
  if ((members.noise ?? given.noise) === undefined)
    throw new FieldError('the file has none. Give one, such as -100 dBm or 0.01 W.', 'noise');
  if (
    (given.budget ?? given.groupBudget ?? given.limit) === undefined &&
    [members.budget ?? null].flat().includes(null)
  )
    throw new FieldError('the file has none. Give one, such as 20 dBm or 1 W.', 'budget');
  return {
    scenario: numberIn(settings, 'scenario', (text) => readMeasure(text, wholeNumbers(0, scenarios - 1))) ?? 0,
    members: Object.fromEntries(Object.entries(members).filter(([, value]) => value !== undefined)),
  };
}

/** One scenario of a file of arrays at a time. What is typed replaces the file's value, or supplies one that it lacks. */
export function arraysSheet(given: Partial<Problem>, notes: string[], stem: string, earlier?: object): Sheet {
  const { scenarios, tones, users } = shapeGains(given as Problem);
  const names = userNames(given, users);
  const values: Values = (earlier as Values | undefined) ?? { settings: {}, users: names.map(() => ({})) };
  const unlessLacking = (member: unknown): string => (member === undefined ? '' : AS_IN_FILE);
  const shared: About[] = [
    ...(scenarios > 1 ? [{ key: 'scenario', label: `Scenario, 0 to ${scenarios - 1}`, placeholder: '0' }] : []),
    { key: 'noise', label: 'Noise on each tone', placeholder: unlessLacking(given.noise) },
    {
      key: 'budget',
      label: 'Budget of each user',
      placeholder: unlessLacking(given.budget ?? given.groupBudget ?? given.limit),
    },
  ];
  const own: About[] = [
    { key: 'weight', label: 'Weight', placeholder: given.weight === undefined ? '1' : AS_IN_FILE },
    { key: 'budget', label: 'Own budget' },
    { ...MIN_RATE, ...(given.minBits !== undefined && { placeholder: AS_IN_FILE }) },
  ];
  return {
    noun: 'user',
    notes: [`${countOf(scenarios, 'scenario')} of ${countOf(users, 'user')} on ${countOf(tones, 'tone')}.`, ...notes],
    values,
    aim: () => [...aimFields(values.settings, given), ...shared.map((about) => fieldOf(values.settings, about))],
    rows: () =>
      values.users.map((user, n) => [
        { key: 'name', label: 'Name', value: names[n] },
        ...own.map((about) => fieldOf(user, about)),
      ]),
    groups: () => [],
    read() {
      const edits = readEdits(given, values, scenarios);
      const scenario = pickScenario(withEdits(given, edits), 0);
      const { batch } = scenario;
      const fixed = values.users.findIndex(({ budget }, n) => budget !== undefined && batch.fixed[n]);
      if (fixed >= 0) throw new FieldError('this user is fixed, and sends its mask. Clear the field.', 'budget', fixed);
      const fault = findFault({ ...batch, first: edits.scenario }, 'at-most');
      if (fault) throw new FieldError(fault);
      const { goal, effort, 'min-rate-mode': minRateMode } = values.settings;
      const settings = resolveSettings({ goal, effort, minRateMode } as object, scenario.problem);
      checkAim(scenario, settings);
      return {
        scenario,
        settings,
        edits,
        rows: [...names.keys()],
        stem: scenarios > 1 ? `${stem}-${edits.scenario}` : stem,
      };
    },
  };
}
