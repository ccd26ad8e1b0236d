import { expect, test } from 'vitest';
import { chooseStrategy } from '../../src/runtime/strategy.js';

const NODE = { cores: 16, started: 1, hasTeams: true, hasNativeThreads: true };
const PAGE = { ...NODE, hasTeams: false, hasNativeThreads: false };

const ADSL = {
  scenarios: 2000,
  work: 2e6,
  hostWork: 1.4e5,
  passGains: 1.4e4,
  floats: 6e4,
  runsOn: 'kernels',
  recordedScenarios: 8,
};
const LARGE = { scenarios: 64, work: 1e9, passGains: 2e7, floats: 4e7, runsOn: 'kernels' };

test.each([
  ['one small scenario starts no thread', { ...ADSL, scenarios: 1 }, NODE, 'side-by-side', 1],
  ['in a loop it is replayed', { ...ADSL, scenarios: 1, recordedScenarios: 1, isRepeat: true }, NODE, 'replay', 1],
  ['a plain batch is replayed on every core', ADSL, NODE, 'native-replay', 16],
  ['without the addon, workers replay it', ADSL, PAGE, 'replay', 16],
  ['a goal is not replayed', { ...ADSL, recordedScenarios: undefined }, NODE, 'side-by-side', 16],
  ['nor is a scenario that an abort would wait for', { ...ADSL, work: 1e10 }, NODE, 'side-by-side', 16],
  ['threads that run already are used', { ...ADSL, scenarios: 4 }, { ...NODE, started: 8 }, 'side-by-side', 4],
  ['a team shares one large scenario', { ...LARGE, scenarios: 1 }, NODE, 'team', 16],
  ['but not in a page', { ...LARGE, scenarios: 1 }, PAGE, 'side-by-side', 1],
  ['many cores form a team to save memory', LARGE, NODE, 'team', 16],
  ['two need not', LARGE, { ...NODE, cores: 2 }, 'side-by-side', 2],
  ['nor do many, if the gains are factored', { ...LARGE, floats: 6e6 }, NODE, 'side-by-side', 16],
  ['a sequential algorithm has no team', { ...LARGE, scenarios: 2, runsOn: 'script' }, NODE, 'side-by-side', 2],
  ['the reference has one thread', { ...LARGE, runsOn: 'serial' }, NODE, 'side-by-side', 1],
  ['every core feeds a device', { ...ADSL, runsOn: 'device' }, NODE, 'device', 16],
  ['but its owner alone for a small job', { ...ADSL, scenarios: 8, runsOn: 'device' }, NODE, 'device', 1],
  ['a device gets a job that it should end sooner', { ...ADSL, seconds: { cpu: 2, device: 1 } }, NODE, 'device', 16],
  ['and no other', { ...ADSL, seconds: { cpu: 1, device: 2 } }, NODE, 'native-replay', 16],
])('%s', (_, needs, means, name, threads) => expect(chooseStrategy(needs, means)).toEqual({ name, threads }));
