import { dirname, resolve } from 'node:path';
import { type BackOffChoice, chooseBackOff } from '../../dsl/back-off/choose.js';
import { keyOf } from '../../dsl/back-off/file-keys.js';
import type { Score } from '../../dsl/back-off/score.js';
import { spaceOf } from '../../dsl/back-off/space.js';
import { type Binder, measurementWarnings } from '../../dsl/channels/binder.js';
import { DEFAULT_DRAWS, drawOptionsOf } from '../../dsl/channels/draws.js';
import { type Direction, DIRECTIONS } from '../../dsl/channels/profiles.js';
import { readYaml } from '../../dsl/channels/yaml/document.js';
import { inFlowStyle, withKey } from '../../dsl/channels/yaml/edit.js';
import { findName } from '../../dsl/channels/yaml/names.js';
import { vocabularyOf } from '../../dsl/channels/yaml/version-1.js';
import { openAtomicFile } from '../../formats/node/atomic-file.js';
import { FORMAT_VERSION } from '../../formats/version.js';
import { InputError } from '../../model/errors.js';
import { goalOf } from '../../model/goals/index.js';
import type { Goal } from '../../model/settings.js';
import { drawScenario, type Study } from '../../study/study.js';
import { type Overrides, parseStudy, readStudyFile, type StudySource } from '../../study/study-file.js';
import { untilInterrupted } from '../interrupt.js';
import { showProgress, warn } from '../progress.js';
import { compileSparingly } from '../short-run.js';
import { formatTable } from '../table.js';

interface BackOffFlags extends Pick<Overrides, 'scenarios' | 'seed'> {
  output?: string;
  json?: boolean;
  goal?: Goal;
  direction?: Direction;
  percentile?: number;
  threads?: number;
}

/** All the binders are held at once, without their gains. */
const MOST_SCENARIOS = 100_000;

/** What is shown of a goal's value: its unit, and the factor to that from a score's. */
const SHOWN = { bits: ['Mbit/s', 1e-6], W: ['mW', 1e3], dB: ['dB', 1], 'bits/W': ['Mbit/J', 1e-6] } as const;

/** The binders of each direction that has something to choose. */
function bindersOf(path: string, study: Study, text: string, only?: Direction): Binder[][] {
  const swept = study.sweep.find(({ key }) => findName(key.split('.')[0], ['upbo', 'dpbo']));
  if (swept) throw new InputError(`${path} sweeps ${swept.key}. Take that out of the sweep to have it chosen.`);
  if ('radio' in study.points[0].template)
    throw new InputError(`${path} has wireless links. Give a file of DSL lines.`);
  const refusal = vocabularyOf(readYaml(text, path).value).refusalOf('upbo');
  if (refusal) throw new InputError(`${path} has no back-off to choose: back-off ${refusal}`);
  if (study.scenarios > MOST_SCENARIOS) throw new InputError(`${path} has too many scenarios. Add --scenarios 1000.`);
  const all = Array.from({ length: study.scenarios }, (_, index) => drawScenario(study, index).binder!);
  const lists = DIRECTIONS.filter((direction) => direction === (only ?? direction))
    .map((direction) => all.filter(({ profile }) => profile.direction === direction))
    .filter((binders) => binders.length > 0);
  if (lists.length === 0) throw new InputError(`${path} has no ${only}stream. Give it "direction: ${only}" or "both".`);
  const reasons = lists.map(spaceOf).map((space) => (typeof space === 'string' ? space : ''));
  if (reasons.every(Boolean))
    throw new InputError(`${path} has no back-off to choose: ${[...new Set(reasons)].join(', and ')}.`);
  for (const reason of reasons.filter(Boolean)) warn(`One direction is left as it is: ${reason}.`);
  return lists.filter((_, i) => !reasons[i]);
}

function checkOutput(path: string, output: string, { files }: StudySource): void {
  if (!/\.ya?ml$/i.test(output))
    throw new InputError(`Cannot write a binder file as ${output}. End its name in .yaml.`);
  if (Object.keys(files).length > 0 && resolve(dirname(output)) !== resolve(dirname(path))) {
    throw new InputError(`${path} names other files by their paths from its folder. Write ${output} there too.`);
  }
}

function choiceText(choice: BackOffChoice, binders: Binder[]): string {
  const { name, unit } = goalOf(choice.goal);
  const [shownUnit, factor] = SHOWN[unit];
  const targets = binders.reduce((sum, { lines }) => sum + lines.filter((line) => line.minRateBitPerS).length, 0);
  const row = (label: string, score: Score): string[] => [
    label,
    (factor * score.goalValue).toFixed(3),
    (score.meanRateBitPerS / 1e6).toFixed(3),
    (score.lowestRateBitPerS / 1e6).toFixed(3),
    (1e3 * score.meanPowerW).toPrecision(4),
    ...(targets > 0 ? [`${targets - score.missed} of ${targets}`] : []),
  ];
  const { off, given, best } = choice.scores;
  const header = [`${choice.direction}stream`, `${name}, ${shownUnit}`, 'mean, Mbit/s', 'lowest, Mbit/s', 'mW a line'];
  const table = formatTable(
    [...header, ...(targets > 0 ? ['targets met'] : [])],
    [row('no back-off', off), ...(given ? [row("the file's", given)] : []), row('chosen', best)],
  );
  const [key, value] = keyOf(choice);
  const where = binders.length > 1 ? `, with means over ${binders.length} scenarios` : '';
  const isBeaten =
    given && given.missed <= best.missed && goalOf(choice.goal).sign * (given.goalValue - best.goalValue) > 0;
  const note = isBeaten ? "\nThe file's settings miss a minimum rate in too many other draws of the crosstalk." : '';
  return `${table}${note}\n\nThe best of ${choice.candidates} settings${where}:\n${key}: ${inFlowStyle(value)}`;
}

function choiceJson(choice: BackOffChoice, binders: Binder[]): object {
  const factor = goalOf(choice.goal).unit === 'bits' ? 1e-6 : 1;
  const figures = Object.entries(choice.scores).map(([name, score]) => [
    name,
    {
      goal_value: factor * score.goalValue,
      targets_missed: score.missed,
      mean_rate_mbps: score.meanRateBitPerS / 1e6,
      lowest_rate_mbps: score.lowestRateBitPerS / 1e6,
      mean_power_mw: 1e3 * score.meanPowerW,
    },
  ]);
  const { goal, candidates } = choice;
  return { goal, scenarios: binders.length, candidates, ...Object.fromEntries([keyOf(choice), ...figures]) };
}

/** The file with the choices in it. It is read again, since a value that was replaced may have held a YAML anchor. */
function tunedText(source: StudySource, choices: BackOffChoice[]): string {
  const text = choices.map(keyOf).reduce((text, [key, value]) => withKey(text, key, inFlowStyle(value)), source.text);
  parseStudy({ ...source, text });
  return text;
}

/** Ctrl-C stops the search, and the best settings so far are written as usual. */
export async function runBackOff(path: string, flags: BackOffFlags): Promise<void> {
  const { study, source } = readStudyFile(path, { scenarios: flags.scenarios, seed: flags.seed });
  const { percentile } = drawOptionsOf({ percentile: flags.percentile ?? DEFAULT_DRAWS.percentile });
  const lists = bindersOf(path, study, source.text, flags.direction);
  measurementWarnings(lists.flatMap(([first]) => first.lines)).forEach((warning) => warn(warning));
  if (flags.output !== undefined) checkOutput(path, flags.output, source);
  const file = flags.output === undefined ? undefined : openAtomicFile(flags.output);
  try {
    const { goal, wholeBits } = study.points[0].settings;
    const choices: BackOffChoice[] = [];
    await untilInterrupted(async (signal) => {
      void compileSparingly();
      for (const binders of lists) {
        const progress = showProgress(0, 'generations');
        const options = {
          goal: flags.goal ?? goal,
          wholeBits,
          percentile,
          signal,
          threads: flags.threads,
          onProgress: progress.update,
        };
        choices.push(await chooseBackOff(binders, options).finally(progress.finish));
      }
      if (signal.aborted) warn('Interrupted. These are the best settings so far.');
    });
    const directions = choices.map((choice, i) => [choice.direction, choiceJson(choice, lists[i])]);
    const json = JSON.stringify({ format_version: FORMAT_VERSION, ...Object.fromEntries(directions) });
    console.log(flags.json ? json : choices.map((choice, i) => choiceText(choice, lists[i])).join('\n\n'));
    file?.write(new TextEncoder().encode(tunedText(source, choices)));
    file?.commit();
  } finally {
    file?.abandon();
  }
}
