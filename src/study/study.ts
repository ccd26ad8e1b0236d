import { type Binder, binderModel, measurementWarnings } from '../dsl/channels/binder.js';
import { type BinderTemplate, drawBinder, drawNetwork, type NetworkTemplate } from '../dsl/channels/template.js';
import type { User } from '../dsl/channels/users.js';
import { wirelessProblem } from '../dsl/channels/wireless.js';
import type { Arena } from '../model/arena.js';
import { type Algorithm, resolveSettings, type Settings, UNCERTIFIED } from '../model/settings.js';
import type { Problem } from '../model/types.js';

/** One combination of a sweep's values. A study without a sweep has one. */
export interface Point {
  labels: string[];
  template: BinderTemplate | NetworkTemplate;
  settings: Settings;
}

/** All that decides a study's results, besides the backend. It is plain data, and can be sent to a thread. */
export interface Study {
  name?: string;
  /** Over all points. */
  scenarios: number;
  algorithms: Algorithm[];
  sweep: { key: string; values: string[] }[];
  points: Point[];
  /** How many scenarios, from the first, have their spectra saved. */
  spectra: number;
}

export type { Range } from '../runtime/scheduler.js';

export interface Scenario {
  index: number;
  point: Point;
  users: (User & { offsetM?: number })[];
  binder?: Binder;
  /** Works out the gains, which takes far longer than drawing the users. */
  problem(arena?: Arena): Problem;
}

/**
 * The points take turns, and each turn shares its random draws. Points thus differ by their settings and not by chance,
 * and a scenario stays the same when the study grows.
 */
export function drawScenario({ points }: Study, index: number): Scenario {
  const point = points[index % points.length];
  const turn = Math.floor(index / points.length);
  if ('radio' in point.template) {
    const network = drawNetwork(point.template, turn);
    return { index, point, users: network.links, problem: (arena) => wirelessProblem(network, arena) };
  }
  const binder = drawBinder(point.template, turn);
  return { index, point, users: binder.lines, binder, problem: (arena) => binderModel(binder, { arena }).problem };
}

/** Only `fipdb` has a choice of goals, or is certified. The others are there to be compared with, and keep their own. */
export function settingsFor({ settings }: Point, algorithm: Algorithm): Settings {
  if (algorithm === 'fipdb') return { ...settings, algorithm };
  return resolveSettings({ ...settings, algorithm, goal: 'weighted-sum', ...UNCERTIFIED });
}

/** What was assumed of the measurements that a study's lines name. */
export function studyWarnings({ points }: Study): string[] {
  return measurementWarnings(points.flatMap(({ template }) => ('lines' in template ? template.lines : [])));
}
