// Fields whose texts are kept in a mapping, under the keys that a binder file has for them.
import { isMapping } from '../dsl/channels/yaml/document.js';
import { findName } from '../dsl/channels/yaml/names.js';
import { goalOf } from '../model/goals/index.js';
import { DEFAULT_SETTINGS, EFFORTS, GOALS, MIN_RATE_MODES, type Settings } from '../model/settings.js';
import type { Problem } from '../model/types.js';
import type { ShownScenario } from '../report/solve/scenario.js';
import { type Field, FieldError } from './sheet.js';

export type Mapping = Record<string, unknown>;
/** A `key` such as `upbo.us1.a` leads through mappings. With `choices`, the `placeholder` is the default one. */
export type About = Omit<Field, 'value' | 'set'>;

export const AS_IN_FILE = 'as in the file';
export const MIN_RATE: About = { key: 'min-rate', label: 'Min. rate', placeholder: 'none' };

/** A key as the file spells it. */
export function spelling(mapping: Mapping, key: string): string {
  return Object.keys(mapping).find((written) => findName(written, [key])) ?? key;
}

export function valueAt(mapping: unknown, [key, ...rest]: string[]): unknown {
  if (key === undefined) return mapping;
  return isMapping(mapping) ? valueAt(mapping[spelling(mapping, key)], rest) : undefined;
}

/** An undefined value takes its key away, and with it each mapping that it leaves empty. */
export function setAt(mapping: Mapping, [name, ...rest]: string[], value: unknown): void {
  const key = spelling(mapping, name);
  if (rest.length > 0) {
    const inner = isMapping(mapping[key]) ? mapping[key] : {};
    setAt(inner, rest, value);
    value = Object.keys(inner).length > 0 ? inner : undefined;
  }
  if (value === undefined) delete mapping[key];
  else mapping[key] = value;
}

/** Whether a text says what an empty field does. */
export function isBlank(text: string, { placeholder }: About): boolean {
  return text.trim() === '' || (placeholder === 'none' && /^(none|off)$/i.test(text.trim()));
}

/** A value that is a list or a mapping, such as a spectrum of noise, stays as the file has it. */
export function fieldOf(mapping: Mapping, about: About): Field {
  const { key, label, choices, placeholder = '' } = about;
  const path = key.split('.');
  const written = valueAt(mapping, path) ?? (choices ? placeholder : '');
  if (typeof written !== 'string') return { key, label, value: AS_IN_FILE };
  const value = findName(written, choices ?? []) ?? written;
  return {
    ...about,
    value,
    choices: choices && [...new Set([...choices, value])],
    set: (text) => setAt(mapping, path, isBlank(text, about) ? undefined : text),
  };
}

/** The goal, and what it takes. `given` is what a file of arrays has. */
export function aimFields(mapping: Mapping, given: Partial<Problem> = {}): Field[] {
  const { minRateMode = DEFAULT_SETTINGS.minRateMode, circuitPower, amplifierInefficiency } = given;
  const goal = findName(String(valueAt(mapping, ['goal'])), GOALS) ?? DEFAULT_SETTINGS.goal;
  const costs = [
    { key: 'circuit-power', label: 'Circuit power', placeholder: circuitPower === undefined ? '' : AS_IN_FILE },
    {
      key: 'amplifier-inefficiency',
      label: 'Amplifier inefficiency',
      placeholder: amplifierInefficiency === undefined ? '1' : AS_IN_FILE,
    },
  ];
  return [
    { key: 'goal', label: 'Goal', choices: GOALS, placeholder: DEFAULT_SETTINGS.goal },
    { key: 'min-rate-mode', label: 'Minimum rates', choices: MIN_RATE_MODES, placeholder: minRateMode },
    { key: 'effort', label: 'Effort', choices: EFFORTS, placeholder: DEFAULT_SETTINGS.effort },
    ...costs.filter(({ key }) => goalOf(goal).needsCircuitPower || valueAt(mapping, [key])),
  ].map((about) => fieldOf(mapping, about));
}

/** Says in the page's words what the solver would refuse in those of the command. */
export function checkAim({ batch, noun }: ShownScenario, { goal }: Settings): void {
  if (goalOf(goal).needsMinRates && !batch.minBits.some(Boolean)) {
    const message = `${goal} needs minimum rates. Type one under "${MIN_RATE.label}" for at least one ${noun}.`;
    throw new FieldError(message, 'goal');
  }
  if (goalOf(goal).needsCircuitPower && !batch.circuitPower)
    throw new FieldError('give the power that is drawn whatever is sent, such as 1 W.', 'circuit-power');
}
