// Where trials are run for a pursuit. It keeps within the time and `maxRounds`, and remembers the best.
import { clamp } from '../backends/reference/step.js';
import type { Ground } from '../solver/search/climber.js';
import { type Level, levelOf } from '../solver/search/levels.js';
import { refine } from '../solver/search/points.js';
import { isAbove, type Standing, standingOf } from './goal.js';
import { land, landingMs } from './landing.js';
import { type Attempt, climbFrom, pointsFor, type Trial } from './trial.js';

/** Float32 rates are trusted to this share, so a target must be met by as much to count. */
const TRUST = 1 - 5e-6;
/** The share of `maxRounds` that the coarse level may use. */
const COARSE_SHARE = 3 / 4;
/** How far a rate on the coarse level is believed to be out, at most. */
const MOST_BIAS = 1.25;
/** A landing that falls short is made again with the next of these to spare. */
const LANDING_MARGINS = [1e-5, 3e-4, 3e-3];
/** Landing takes time in the cube of the users. */
const MOST_LANDED_USERS = 256;

/** The rounds of a climb, for all attempts or for each. */
type Rounds = number | ((attempt: Attempt) => number);

const POOL_SIZE = 16;
/** Rates are alike if they differ by less than this share of their sum. */
const LIKENESS = 0.02;

function areAlike(bits: number[], other: number[]): boolean {
  let leeway = 0;
  for (let n = 0; n < bits.length; n++) leeway += LIKENESS * bits[n] - Math.abs(bits[n] - other[n]);
  return leeway >= 0;
}

function standingOfTrial({ steering, bits }: Trial): Standing {
  return standingOf(
    steering.goal,
    bits.map((own) => own * TRUST),
  );
}

export class Course {
  readonly allTones: Level;
  /** Each scenario's best trial on all tones. Whenever the search stops, these are the answer. */
  readonly records = new Map<number, { trial: Trial; standing: Standing }>();
  /** Scenarios that `maxRounds` has cut short. */
  readonly curtailed = new Set<number>();
  /** What each user's rate on the coarse level must be multiplied by, [N]. */
  private readonly bias = new Map<number, number[]>();
  /** Each scenario's recent trials that differ from one another, on the coarse level and on all tones. */
  private readonly pools = [new Map<number, Trial[]>(), new Map<number, Trial[]>()];
  private readonly hasTimeToLand: boolean;

  constructor(readonly ground: Ground) {
    const { problem, timer } = ground;
    this.allTones = levelOf(problem.tones, problem.tones);
    const ms = problem.scenarios * landingMs(problem);
    this.hasTimeToLand = ms < timer.msLeft() / 2;
    if (this.hasTimeToLand) timer.reserve(ms);
  }

  get isStopped(): boolean {
    return this.ground.timer.reason() !== undefined;
  }

  private roundsLeft(level: Level, scenario: number): number {
    const { settings, rounds } = this.ground;
    const share = level === this.allTones ? 1 : COARSE_SHARE;
    return Math.max(0, Math.floor(share * (settings.maxRounds ?? Infinity)) - rounds[scenario]);
  }

  canClimb(level: Level, { scenario }: Attempt): boolean {
    const hasRounds = this.roundsLeft(level, scenario) > 0;
    if (!hasRounds) this.curtailed.add(scenario);
    return hasRounds && !this.isStopped;
  }

  poolOf(level: Level, scenario: number): Trial[] {
    const pools = this.pools[Number(level === this.allTones)];
    return pools.get(scenario) ?? pools.set(scenario, []).get(scenario)!;
  }

  /** A trial takes the place of one with like rates, or else of the oldest. */
  private pool(level: Level, trial: Trial): void {
    const pool = this.poolOf(level, trial.scenario);
    const alike = pool.findIndex(({ bits }) => areAlike(bits, trial.bits));
    if (alike >= 0 || pool.length === POOL_SIZE) pool.splice(Math.max(0, alike), 1);
    pool.push(trial);
  }

  private note(level: Level, trial: Trial): void {
    if (level !== this.allTones)
      return this.bias.get(trial.scenario)?.forEach((factor, n) => (trial.bits[n] *= factor));
    const standing = standingOfTrial(trial);
    if (isAbove(standing, this.records.get(trial.scenario)?.standing))
      this.records.set(trial.scenario, { trial, standing });
  }

  /** Climbs from attempts whose scenarios ascend. With no rounds, it only measures them. */
  async climb(level: Level, attempts: Attempt[], wanted: Rounds, phase = 0, isRamped = false): Promise<Trial[]> {
    const allowed = attempts.map((attempt) =>
      Math.min(typeof wanted === 'number' ? wanted : wanted(attempt), this.roundsLeft(level, attempt.scenario)),
    );
    const trials = Array<Trial>(attempts.length);
    for (const rounds of new Set(allowed)) {
      const alike = attempts.filter((_, i) => allowed[i] === rounds);
      const climbed = await climbFrom(this.ground, level, alike, { rounds, phase, isRamped });
      for (let i = 0, next = 0; i < trials.length; i++) if (allowed[i] === rounds) trials[i] = climbed[next++];
    }
    for (const trial of trials) this.note(level, trial);
    for (const trial of trials) this.pool(level, trial);
    return trials;
  }

  /** A trial's spectra on all tones. */
  refined(trial: Trial): Attempt {
    const { scenario, steering, summit } = trial;
    return {
      scenario,
      steering,
      power: refine(pointsFor(this.ground.problem, summit.level, [trial]), this.allTones).power,
    };
  }

  /** Learns how far the rates of coarse trials, one to a scenario, are from those on all tones, and corrects them. */
  async calibrate(coarse: Trial[]): Promise<void> {
    const fine = await this.climb(
      this.allTones,
      coarse.map((trial) => this.refined(trial)),
      1,
    );
    coarse.forEach(({ scenario, bits }, i) => {
      const before = this.bias.get(scenario) ?? bits.map(() => 1);
      const bias = bits.map((own, n) => clamp((before[n] * fine[i].bits[n]) / own, 1 / MOST_BIAS, MOST_BIAS) || 1);
      bias.forEach((factor, n) => (bits[n] *= factor / before[n]));
      this.bias.set(scenario, bias);
    });
  }

  /** Scales trials on all tones onto their targets. That runs no rounds, and what comes of it goes to the records. */
  async land(given: Trial[]): Promise<void> {
    const { problem, timer } = this.ground;
    let trials = problem.users <= MOST_LANDED_USERS ? given : [];
    for (const margin of LANDING_MARGINS) {
      if (!this.hasTimeToLand && timer.reason()) return;
      const attempts = trials.map((trial) => ({ ...trial, power: land(problem, trial, margin) }));
      trials = (await this.climb(this.allTones, attempts, 0)).filter((trial) => !standingOfTrial(trial).isMet);
    }
  }
}
