import { checkOption, wholeNumber } from '../../model/options.js';
import { DEFAULT_SETTINGS, type Settings } from '../../model/settings.js';
import { writeScenarios } from '../../study/generate.js';
import { isStudyFolder, noteStudyInput, readManifest } from '../../study/manifest.js';
import { type Study, studyWarnings } from '../../study/study.js';
import { MAX_SCENARIOS, type Overrides, overridesIn, parseStudy, readStudyFile } from '../../study/study-file.js';
import { warn } from '../progress.js';

interface GenerateFlags extends Overrides {
  output: string;
  scenario?: number;
  factored?: boolean;
}

function readStudy(path: string, flags: Overrides): Study {
  if (!isStudyFolder(path)) return readStudyFile(path, { ...flags, onWarning: warn }).study;
  const { source } = readManifest(path);
  noteStudyInput(path);
  return parseStudy({ ...source, overrides: { ...source.overrides, ...overridesIn(flags) } });
}

/** The flags that give `fipdb solve` these settings. The file itself holds the meaning of its minimum rates. */
function flagsFor(settings: Settings): string {
  return Object.entries(settings)
    .filter(([name, value]) => name !== 'minRateMode' && value !== DEFAULT_SETTINGS[name as keyof Settings])
    .map(([name, value]) => {
      const flag = name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
      return typeof value === 'boolean' ? `--${value ? '' : 'no-'}${flag}` : `--${flag} ${value}`;
    })
    .join(' ');
}

export function runGenerate(path: string, flags: GenerateFlags): void {
  const { scenario, output } = flags;
  const study = readStudy(path, flags);
  for (const warning of studyWarnings(study)) warn(warning);
  // A file has a scenario for any index, as a run may have asked for more than it does.
  checkOption('--scenario', scenario, wholeNumber(0, (isStudyFolder(path) ? study.scenarios : MAX_SCENARIOS) - 1));
  const range = scenario === undefined ? { first: 0, count: study.scenarios } : { first: scenario, count: 1 };
  const { scenarios, tones, users } = writeScenarios(output, study, range, flags.factored);
  const what = scenario === undefined ? `${scenarios} scenario${scenarios > 1 ? 's' : ''}` : `scenario ${scenario}`;
  console.log(`Wrote ${what} of ${users} users on ${tones} tones to ${output}.`);
  const needed = flagsFor(study.points[range.first % study.points.length].settings);
  if (needed) warn(`To solve scenario ${range.first} as the study does, give fipdb solve ${needed}`);
}
