import type { Escape, Level } from '../../backends/backend.js';
import type { Settings } from '../../model/settings.js';
import type { Shape } from '../../model/types.js';
import { type Convergence, type Effort, effortsOf, type Exploration } from './efforts.js';
import { drawEscapes, type EscapeList, NO_ESCAPE, ON_CONTESTED, ON_ROUGH, ON_SMOOTH } from './escapes.js';
import { levelOf, sampleOf } from './levels.js';
import { drawStarts } from './starts.js';

/** The exploration of one level, with its starts and escapes drawn. */
export interface Stage extends Exploration {
  level: Level;
  /** [starts,T,N]. */
  startPower: Float32Array;
  /** For each generation, the escape of each candidate. The first stays as it is. */
  moves: Escape[][];
}

/** The search of one effort. */
export interface Tier extends Pick<Effort, 'leastStake' | 'convergence'> {
  /** For a smooth scenario. There is none if tones are few. */
  coarse?: Stage;
  /** For any other scenario. */
  direct: Stage;
  fine: Stage;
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

function stageOf(level: Level, exploration: Exploration, users: number, list: EscapeList, seed: number): Stage {
  const { starts, dealtStarts, generations, escapes } = exploration;
  const tones = level.tones.length;
  const movesOf = (g: number): Escape[] => [NO_ESCAPE, ...drawEscapes(list, g * escapes, escapes, tones, users, seed)];
  let startPower: Float32Array | undefined;
  return {
    ...exploration,
    level,
    moves: Array.from({ length: generations }, (_, g) => movesOf(g)),
    get startPower() {
      return (startPower ??= drawStarts(starts, dealtStarts, tones, users, seed));
    },
  };
}

function candidateTonesOf(stage?: Stage): number {
  return stage ? (Math.max(stage.starts, stage.escapes) + 3) * stage.level.tones.length : 0;
}

function makePlan({ tones, users }: Shape, settings: Settings): Plan {
  const { seed } = settings;
  const levels = new Map<number, Level>();
  const levelWith = (count: number): Level =>
    levels.get(count) ?? levels.set(count, levelOf(tones, count, seed)).get(count)!;
  const allTones = levelWith(tones);
  const efforts = effortsOf(tones, users, settings);
  const tiers = efforts.map(({ coarseTones, coarse, direct, fine, leastStake, convergence }) => ({
    coarse: coarseTones > 0 ? stageOf(levelWith(coarseTones), coarse, users, ON_SMOOTH, seed) : undefined,
    direct: stageOf(allTones, direct, users, ON_ROUGH, seed),
    fine: stageOf(allTones, fine, users, ON_CONTESTED, seed),
    leastStake,
    convergence,
  }));
  const { middleTones, convergence } = efforts.at(-1)!;
  const stages = tiers.flatMap(({ coarse, fine, direct }) => [coarse, fine, direct]);
  return {
    allTones,
    tiers,
    middle: middleTones > 0 ? levelWith(middleTones) : undefined,
    convergence,
    sample: tiers[0].coarse ? sampleOf(tiers[0].coarse.level, users) : new Uint32Array(0),
    candidateTones: tones + Math.max(...stages.map(candidateTonesOf)),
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
