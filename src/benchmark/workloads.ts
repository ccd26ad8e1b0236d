import { binderProblem, type Line } from '../dsl/channels/binder.js';
import { CABLES } from '../dsl/channels/cables.js';
import { type Profile, PROFILES } from '../dsl/channels/profiles.js';
import { stackProblems } from '../dsl/channels/stack.js';
import { wirelessProblem } from '../dsl/channels/wireless.js';
import { type Random, seededRandom } from '../model/random.js';
import type { Problem, Shape } from '../model/types.js';
import { breathe } from '../runtime/timer.js';
import type { Case, Workload } from './cases.js';

const between = (random: Random, least: number, most: number): number => least + (most - least) * random();

/** A profile's power and mask on one band, cut into any number of tones, with continuous bits. */
function recut(profile: Profile, fromHz: number, toHz: number, tones: number): Profile {
  const toneSpacingHz = (toHz - fromHz) / tones;
  const first = Math.ceil(fromHz / toneSpacingHz);
  return { ...profile, toneSpacingHz, bands: [[first, first + tones - 1]], maxBitsPerTone: Infinity };
}

function binder(profile: Profile, users: number, seed: number, drawLine: () => Omit<Line, 'name'>): Problem {
  const lines = Array.from({ length: users }, (_, n) => ({ name: `line ${n + 1}`, ...drawLine() }));
  return binderProblem({ profile, cable: CABLES['24awg'], lines, crosstalk: { meanDb: -3, spreadDb: 5 }, seed });
}

const DRAWS: Record<Workload, (shape: Shape, seed: number, random: Random) => Problem> = {
  /** Downstream, with half of the lines fed from a cabinet along the way. */
  adsl({ tones, users }, seed, random) {
    const cabinetM = between(random, 1500, 3500);
    return binder(recut(PROFILES.adsl.down, 138e3, 1104e3, tones), users, seed, () => ({
      ...(random() < 0.5
        ? { offsetM: 0, lengthM: between(random, 2000, 5500) }
        : { offsetM: cabinetM, lengthM: between(random, 500, 3000) }),
      weight: between(random, 0.2, 1),
    }));
  },
  /** Upstream, where short lines drown long ones, which weigh more. */
  vdsl: ({ tones, users }, seed, random) =>
    binder(recut(PROFILES['vdsl2-17a'].up, 3750e3, 8700e3, tones), users, seed, () => {
      const lengthM = between(random, 200, 1200);
      return { offsetM: 0, lengthM, weight: lengthM / 1000 };
    }),
  /** Wireless links that fade independently on every tone. */
  cell: ({ tones, users }, seed, random) =>
    wirelessProblem({
      radio: {
        areaSideM: 150 * Math.sqrt(users),
        tones,
        toneSpacingHz: 180e3,
        lossAt1mDb: 35.3,
        lossExponent: 3.76,
        minDistanceM: 5,
        shadowingDb: 8,
        fading: 'rayleigh',
      },
      links: Array.from({ length: users }, (_, n) => ({
        name: `link ${n + 1}`,
        lengthM: between(random, 10, 80),
        budgetDbm: 30,
      })),
      gapDb: 3,
      seed,
    }),
};

/** The same scenarios on every machine. */
export async function drawCase(shape: Case): Promise<Problem> {
  const scenarios: Problem[] = [];
  for (let b = 0; b < shape.scenarios; b++) {
    await breathe();
    scenarios.push(DRAWS[shape.workload](shape, b + 1, seededRandom(b + 1)));
  }
  return stackProblems(scenarios);
}
