import type { Escape, Level } from '../../backends/backend.js';
import type { Settings } from '../../model/settings.js';
import type { Shape } from '../../model/types.js';
import { type Convergence, effortOf, type Exploration } from './efforts.js';
import { drawEscapes, NO_ESCAPE } from './escapes.js';
import { levelOf, sampleOf } from './levels.js';
import { drawStarts } from './starts.js';

/** The exploration of one level, with its starts and escapes drawn. */
export interface Stage extends Exploration {
  level: Level;
  /** [starts,T,N]. */
  startPower: Float32Array;
  /** For each generation, the escape of each candidate. The first candidate stays as it is. */
  moves: Escape[][];
}

/** Everything that a search takes from the shape and the settings. It never depends on the batch. */
export interface Plan {
  allTones: Level;
  /** For a smooth scenario: on a few tones, and then perhaps on all. There is no coarse stage if tones are few. */
  coarse?: Stage;
  fine?: Stage;
  /** The coarse level, or two blocks of tones if it has one. Constraints on rates share out bands, which takes that many. */
  middle?: Level;
  /** For any other scenario. */
  direct: Stage;
  convergence: Convergence;
  /** For `Backend.load`. */
  sample: Uint32Array;
  /** The most tones that the candidates of one scenario have at any time. */
  candidateTones: number;
}

function makePlan({ tones, users }: Shape, settings: Settings): Plan {
  const { seed } = settings;
  const effort = effortOf(tones, users, settings);
  const stageOf = (level: Level, exploration: Exploration, isSmooth: boolean): Stage => {
    const { starts, generations, escapes } = exploration;
    const count = level.tones.length;
    const movesOf = (g: number): Escape[] => [
      NO_ESCAPE,
      ...drawEscapes(g * escapes, escapes, count, users, isSmooth, seed),
    ];
    let startPower: Float32Array | undefined;
    return {
      ...exploration,
      level,
      moves: Array.from({ length: generations }, (_, g) => movesOf(g)),
      get startPower() {
        return (startPower ??= drawStarts(starts, exploration.dealtStarts, count, users, seed));
      },
    };
  };
  const allTones = levelOf(tones, tones, seed);
  const coarse =
    effort.coarseTones > 0 ? stageOf(levelOf(tones, effort.coarseTones, seed), effort.coarse, true) : undefined;
  const fine = effort.fine && stageOf(allTones, effort.fine, true);
  const direct = stageOf(allTones, effort.direct, false);
  const tonesOf = (stage?: Stage): number =>
    stage ? (Math.max(stage.starts, stage.escapes) + 3) * stage.level.tones.length : 0;
  return {
    allTones,
    coarse,
    fine,
    middle: effort.middleTones > effort.coarseTones ? levelOf(tones, effort.middleTones, seed) : coarse?.level,
    direct,
    convergence: effort.convergence,
    sample: coarse ? sampleOf(coarse.level, users) : new Uint32Array(0),
    candidateTones: tones + Math.max(tonesOf(coarse), tonesOf(fine), tonesOf(direct)),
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
