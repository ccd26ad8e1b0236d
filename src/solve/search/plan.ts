import type { Escape, Level } from '../../backends/backend.js';
import type { Settings } from '../../model/settings.js';
import type { Shape } from '../../model/types.js';
import { type ContestEffort, type Convergence, effortsOf, type Exploration } from './efforts.js';
import { NO_ESCAPE, onContested, onRough, onSmooth } from './escapes.js';
import { levelOf, sampleOf } from './levels.js';
import { dealStarts, drawStarts } from './starts.js';

/** The exploration of one level, with its starts and escapes drawn. */
export interface Stage extends Exploration {
  level: Level;
  /** [starts,T,N]. */
  startPower: Float32Array;
  /** For each generation, the escape of each candidate. The first stays as it is. */
  moves: Escape[][];
}

export interface Trial {
  /** Some of its starts, [count,K,N]. */
  startPower(first: number, count: number): Float32Array;
  /** For each generation, the escape of each candidate. */
  moves: Escape[][];
}

/** The further search of a contested scenario, with its starts and escapes drawn. */
export interface Contest extends Omit<ContestEffort, 'trials'> {
  trials: Trial[];
}

/** The search of one effort. */
export interface Tier {
  /** For a smooth scenario. There is none if tones are few. */
  coarse?: Stage;
  /** For any other scenario. */
  direct: Stage;
  contest: Contest;
  convergence: Convergence;
}

/** Everything that a search takes from the shape and the settings. It never depends on the batch. */
export interface Plan {
  allTones: Level;
  /** The efforts up to the chosen one, which run in turn. */
  tiers: Tier[];
  /** The coarse level, or two blocks of tones if it has one. Constraints on rates share out bands, which takes that many. */
  middle?: Level;
  /** That of the chosen effort. */
  convergence: Convergence;
  /** For `Backend.load`. It is empty if there is no coarse level, and the same at every effort. */
  sample: Uint32Array;
  /** The most tones that the candidates of one scenario have at any time. */
  candidateTones: number;
}

function listOf<T>(length: number, item: (i: number) => T): T[] {
  return Array.from({ length }, (_, i) => item(i));
}

function stageOf(level: Level, exploration: Exploration, users: number, isSmooth: boolean, seed: number): Stage {
  const { starts, dealtStarts, generations, escapes } = exploration;
  const tones = level.tones.length;
  const escapeOf = (turn: number): Escape => (isSmooth ? onSmooth(turn, tones, seed) : onRough(turn, users));
  let startPower: Float32Array | undefined;
  return {
    ...exploration,
    level,
    moves: listOf(generations, (g) => [NO_ESCAPE, ...listOf(escapes, (i) => escapeOf(g * escapes + i))]),
    get startPower() {
      return (startPower ??= drawStarts(starts, dealtStarts, tones, users, seed));
    },
  };
}

function contestOf(effort: ContestEffort, tones: number, users: number, seed: number): Contest {
  const { generations, width } = effort;
  const trialOf = (t: number): Trial => ({
    // A user has one tone in N, and so N times the flat level to put on it.
    startPower: (first, count) => dealStarts(t * width + first, count, tones, users, users),
    moves: listOf(generations, (g) => listOf(width, (i) => onContested(t * generations + g, i, width, tones, seed))),
  });
  return { ...effort, trials: listOf(effort.trials, trialOf) };
}

function candidateTonesOf({ coarse, direct, contest }: Tier): number {
  const tonesOf = (stage?: Stage): number =>
    stage ? (Math.max(stage.starts, stage.escapes) + 3) * stage.level.tones.length : 0;
  return Math.max(tonesOf(coarse), tonesOf(direct), (contest.width + 4) * direct.level.tones.length);
}

function makePlan({ tones, users }: Shape, settings: Settings): Plan {
  const { seed } = settings;
  const levels = new Map<number, Level>();
  const levelWith = (count: number): Level =>
    levels.get(count) ?? levels.set(count, levelOf(tones, count, seed)).get(count)!;
  const allTones = levelWith(tones);
  const efforts = effortsOf(tones, users, settings);
  const tiers = efforts.map(({ coarseTones, coarse, direct, contest, convergence }) => ({
    coarse: coarseTones > 0 ? stageOf(levelWith(coarseTones), coarse, users, true, seed) : undefined,
    direct: stageOf(allTones, direct, users, false, seed),
    contest: contestOf(contest, tones, users, seed),
    convergence,
  }));
  const { middleTones, convergence } = efforts.at(-1)!;
  return {
    allTones,
    tiers,
    middle: middleTones > 0 ? levelWith(middleTones) : undefined,
    convergence,
    sample: tiers[0].coarse ? sampleOf(tiers[0].coarse.level, users) : new Uint32Array(0),
    candidateTones: tones + Math.max(...tiers.map(candidateTonesOf)),
  };
}

let last: { key: string; plan: Plan } | undefined;

/** Every chunk of a batch asks for the same plan, so the last one is kept. */
export function planFor(shape: Shape, settings: Settings): Plan {
  const { effort, budgetMode, seed, maxRounds, tolerance } = settings;
  const key = [shape.tones, shape.users, effort, budgetMode, seed, maxRounds, tolerance].join();
  if (last?.key !== key) last = { key, plan: makePlan(shape, settings) };
  return last.plan;
}
