import type { Normalised } from '../../problem/normalise.js';
import { type Ascent, type Backend, type Detail, type Lanes, NO_TONE, type Reading, type Round } from '../backend.js';
import { blankReading } from '../reading.js';
import { visitPair } from './pair.js';
import { closedTone, createTone, priceOf, rebuildInterference, type Tone, valueOf } from './tone.js';

interface Lane {
  tones: Tone[];
  exact: Uint8Array;
  rounds: number;
  converged: boolean;
  /** The objective when it was last measured. */
  measured: number;
}

function createLanes(problem: Normalised, lanes: Lanes): Lane[] {
  const row = <T extends Float32Array | Uint8Array>(array: T, index: number): T =>
    array.subarray(index * problem.users, (index + 1) * problem.users) as T;
  return Array.from(lanes.scenario, (scenario, l) => ({
    tones: Array.from(lanes.tones, (tone, t) =>
      createTone(problem, scenario * problem.tones + tone, {
        weight: row(lanes.weight, l),
        power: row(lanes.power, l * lanes.tones.length + t),
        spare: row(lanes.spare, l),
      }),
    ),
    exact: row(lanes.exact, l),
    rounds: 0,
    converged: false,
    measured: -Infinity,
  }));
}

function runRound(lane: Lane, round: Round, closed: Tone, maxSinr: number): void {
  lane.tones.forEach(rebuildInterference);
  if (round.tolerance !== undefined) {
    const objective = lane.tones.reduce((sum, tone) => sum + valueOf(tone, maxSinr), 0);
    lane.converged = objective - lane.measured <= round.tolerance * objective;
    lane.measured = objective;
  }
  const rules = { round, exact: lane.exact, maxSinr };
  for (let i = 0; i < round.pairs.length; i += 2) {
    const isAlone = round.pairs[i + 1] === NO_TONE;
    visitPair(lane.tones[round.pairs[i]], isAlone ? closed : lane.tones[round.pairs[i + 1]], isAlone, rules);
  }
  lane.rounds++;
}

function readLanes({ users, maxSinr }: Normalised, lanes: Lane[], reading: Reading, detail: Detail): Reading {
  let row = 0;
  lanes.forEach((lane, l) => {
    reading.rounds[l] = lane.rounds;
    reading.converged[l] = Number(lane.converged);
    for (const tone of lane.tones) {
      reading.power.set(tone.power, row * users);
      if (detail !== 'power') {
        rebuildInterference(tone);
        reading.value[row] = valueOf(tone, maxSinr);
      }
      if (detail === 'prices') {
        reading.interference.set(tone.interference, row * users);
        for (let n = 0; n < users; n++) reading.price[row * users + n] = priceOf(tone, n);
      }
      row++;
    }
  });
  return reading;
}

function open(problem: Normalised, given: Lanes): Ascent {
  const lanes = createLanes(problem, given);
  const closed = closedTone(problem.users);
  return {
    stride: () => 1,
    async advance(rounds) {
      for (const round of rounds) {
        for (const lane of lanes) if (!lane.converged) runRound(lane, round, closed, problem.maxSinr);
      }
      return lanes.filter((lane) => !lane.converged).length;
    },
    read: async (detail) => readLanes(problem, lanes, blankReading(given, detail), detail),
    release() {},
  };
}

/** Sequential float64, written to be read. It defines a round, and the other backends are tested against it. */
export const referenceBackend: Backend = {
  name: 'reference',
  device: 'CPU, float64',
  chunkScenarios: () => 1,
  load: async (problem) => ({ open: async (lanes) => open(problem, lanes), release() {} }),
};
