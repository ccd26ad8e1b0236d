// The search for a goal. It has the stages of the plain search, with the weights steered between short climbs.
import type { Effort } from '../problem/settings.js';
import { withEscapes } from '../solver/search/escapes.js';
import { type Level, levelOf } from '../solver/search/levels.js';
import type { Plan, Stage } from '../solver/search/plan.js';
import { coldStarts, QUIET } from '../solver/search/starts.js';
import type { Course } from './course.js';
import type { Goal } from './goal.js';
import { Mixture } from './mix.js';
import { COLD_ROUNDS, type Patience, scout, settle } from './settle.js';
import { Steering } from './steering.js';
import { isSteady } from './trade.js';
import { type Attempt, pointsFor, type Trial } from './trial.js';

const PATIENCE: Record<Effort, Record<'scouting' | 'exploring' | 'final', Patience>> = {
  fast: {
    scouting: { legs: 5, tolerance: 2e-2 },
    exploring: { legs: 8, tolerance: 1e-2 },
    final: { legs: 28, tolerance: 4e-3 },
  },
  normal: {
    scouting: { legs: 8, tolerance: 1e-2 },
    exploring: { legs: 12, tolerance: 3e-3 },
    final: { legs: 48, tolerance: 5e-4 },
  },
  thorough: {
    scouting: { legs: 16, tolerance: 3e-3 },
    exploring: { legs: 24, tolerance: 5e-4 },
    final: { legs: 96, tolerance: 1e-4 },
  },
};

/** Generations take turns: a soft mix moves far, and a stiff one finds trades that leave the rates as they are. */
const STIFFNESS = [4, 16];
/** The last trials of scouting lie on either side of the targets, and so are worth mixing. */
const SCOUTED_MATES = 3;
/** With no more tones than this, rates jump as the weights change, and every trial is landed. */
const FEW_TONES = 8;
/** A search that never settled has converged if it landed within this share of what it promised. */
const CLOSE = 1e-2;

/** One scenario to search for. */
export interface Quest {
  scenario: number;
  goal: Goal;
  /** The caller's own start, [K,N]. */
  start?: Float32Array;
}

function promiseOf({ steering, bits }: Trial): number {
  return steering.promise(bits, STIFFNESS[0]);
}

/** Rates that have not settled promise nothing, and are taken as they are. */
function isBetter(child: Trial, parent: Trial): boolean {
  if (isSteady(child) && isSteady(parent)) return promiseOf(child) > promiseOf(parent);
  const meritOf = ({ bits }: Trial): number => child.steering.merit(bits) + parent.steering.merit(bits);
  return meritOf(child) > meritOf(parent);
}

/** An attempt that is steered on from where another was. */
function heir({ scenario, steering }: Attempt, power: Float32Array, goal = steering.goal): Attempt {
  return { scenario, power, steering: new Steering(goal, steering) };
}

function rowsOf(power: Float32Array, size: number): Float32Array[] {
  return Array.from({ length: power.length / size }, (_, i) => power.subarray(i * size, (i + 1) * size));
}

export class Pursuit {
  /** Each scenario's last trial on all tones. */
  private readonly last = new Map<number, Trial>();
  private readonly patience: (typeof PATIENCE)[Effort];
  private readonly hasFewTones: boolean;

  constructor(
    private readonly course: Course,
    private readonly plan: Plan,
  ) {
    this.patience = PATIENCE[course.ground.settings.effort];
    this.hasFewTones = course.ground.problem.tones <= FEW_TONES;
  }

  /** Climbs from several powers for each parent, under its weights. */
  private async broods(
    level: Level,
    parents: Attempt[],
    powersOf: (parent: Attempt) => Float32Array[],
    rounds: number,
    isRamped: boolean,
  ): Promise<Trial[][]> {
    const attempts = parents.flatMap((parent) => powersOf(parent).map((power) => ({ ...parent, power })));
    const trials = await this.course.climb(level, attempts, rounds, 0, isRamped);
    if (this.hasFewTones && !this.course.isStopped) await this.course.land(trials);
    const count = trials.length / parents.length;
    return parents.map((_, i) => trials.slice(i * count, (i + 1) * count));
  }

  /** Mixes each parent with its mates, and settles the child. */
  private async breed(level: Level, parents: Trial[], mates: Trial[][], generation: number): Promise<Trial[]> {
    const { course } = this;
    const stiffness = STIFFNESS[generation % STIFFNESS.length];
    const children = parents.map((parent, i) =>
      heir(parent, new Mixture(course.ground.problem, parent, mates[i]).pass(parent.steering, stiffness).power),
    );
    const settled = await settle(course, level, children, this.patience.exploring);
    if (this.hasFewTones) await course.land(settled);
    return settled;
  }

  /** Offers each trial its escape moves and a fresh start, for some generations, and keeps the most promising. */
  private async evolve(level: Level, first: Trial[], stage: Stage, isSmooth: boolean): Promise<Trial[]> {
    const { course } = this;
    const { problem, settings } = course.ground;
    const size = level.tones.length * problem.users;
    const best = first.slice();
    for (let generation = 0; ; generation++) {
      const isDue = ({ steering, bits }: Trial): boolean =>
        generation < stage.generations || (generation === 0 && steering.isStuck(bits));
      const open = [...best.keys()].filter((i) => isDue(best[i]) && course.canClimb(level, best[i]));
      if (open.length === 0) return best;
      const parents = open.map((i) => best[i]);
      const escapesOf = (parent: Attempt): Float32Array[] => {
        const { power } = withEscapes(
          pointsFor(problem, level, [parent]),
          stage.escapes,
          isSmooth,
          settings.seed,
          generation,
        );
        return rowsOf(power, size).slice(1);
      };
      const escaped = await this.broods(level, parents, escapesOf, stage.escapeRounds, false);
      const fresh = await this.broods(level, parents, () => [new Float32Array(size).fill(QUIET)], COLD_ROUNDS, true);
      if (course.isStopped) return best;
      const mates = escaped.map((brood, j) => [...brood, ...fresh[j]]);
      (await this.breed(level, parents, mates, generation + 1)).forEach((child, j) => {
        if (isBetter(child, parents[j])) best[open[j]] = child;
      });
    }
  }

  /** Finds the broad shape of the spectra and their weights, from a stage's starts. */
  private async explore(level: Level, quests: Quest[], stage: Stage, isSmooth: boolean): Promise<Trial[]> {
    const { course } = this;
    const { problem, settings } = course.ground;
    const quiet = new Float32Array(level.tones.length * problem.users).fill(QUIET);
    const scouts = quests.map(({ scenario, goal }) => ({ scenario, power: quiet, steering: new Steering(goal) }));
    const { power } = coldStarts(pointsFor(problem, level, [scouts[0]]), stage.starts, settings.seed);
    const starts = rowsOf(power, quiet.length);
    if (this.hasFewTones) await this.broods(level, scouts, () => [quiet.map(() => 1), ...starts.slice(1)], 0, false);

    const history = await scout(course, level, scouts, this.patience.scouting);
    const parents = history.map((trials) => trials.at(-1)!);
    if (course.isStopped) return parents;
    const others = await this.broods(level, parents, () => starts.slice(1), COLD_ROUNDS, true);
    const mates = history.map((trials, i) => [...trials.slice(-1 - SCOUTED_MATES, -1), ...others[i]]);
    return this.evolve(level, await this.breed(level, parents, mates, 0), stage, isSmooth);
  }

  /** Settles attempts on all tones for the last time, and lands those that would not. */
  private async conclude(attempts: Attempt[]): Promise<void> {
    const trials = await settle(this.course, this.course.allTones, attempts, this.patience.final);
    await this.course.land(trials.filter(({ isSettled, steering, bits }) => !isSettled && !steering.hasGivenUp(bits)));
    for (const trial of trials) this.last.set(trial.scenario, trial);
  }

  /** Searches scenarios that are all smooth or all not. What it finds goes to the course's records. */
  async search(quests: Quest[], isSmooth: boolean): Promise<void> {
    const { course, plan } = this;
    const { allTones } = course;
    const given = quests.flatMap(({ scenario, goal, start }) =>
      start ? [{ scenario, power: start, steering: new Steering(goal) }] : [],
    );
    await course.land(await course.climb(allTones, given, 0));

    const level = isSmooth ? levelOf(allTones.tones.length, plan.coarseTones) : allTones;
    const explored = await this.explore(level, quests, isSmooth ? plan.coarse : plan.direct, isSmooth);
    let best = explored.map((trial) => heir(trial, course.refined(trial).power));
    if (isSmooth && plan.fine.generations > 0 && !course.isStopped) {
      best = await this.evolve(
        allTones,
        await settle(course, allTones, best, this.patience.exploring),
        plan.fine,
        true,
      );
    }
    await this.conclude(
      best.flatMap((own, i) => (given[i] && !course.isStopped ? [heir(own, given[i].power), own] : [own])),
    );
  }

  /** Goes on from where the search ended, for goals with higher targets. The scenarios' records begin anew. */
  async raise(quests: Quest[]): Promise<void> {
    const { records } = this.course;
    const attempts = quests.map(({ scenario, goal }) =>
      heir(this.last.get(scenario)!, records.get(scenario)!.trial.power, goal),
    );
    for (const { scenario } of quests) records.delete(scenario);
    await this.course.land(await this.course.climb(this.course.allTones, attempts, 0));
    await this.conclude(attempts);
  }

  hasConverged(scenario: number): boolean {
    const last = this.last.get(scenario)!;
    const { score } = this.course.records.get(scenario)!.standing;
    if (last.isSettled) return true;
    return !this.course.curtailed.has(scenario) && (this.hasFewTones || score >= promiseOf(last) - CLOSE);
  }
}
