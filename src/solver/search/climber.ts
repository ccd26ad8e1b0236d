import type { Ascent, Chunk, Detail, Round } from '../../backends/backend.js';
import type { Host } from '../../backends/host.js';
import type { Normalised } from '../../problem/normalise.js';
import type { Settings } from '../../problem/settings.js';
import type { Timer } from '../timer.js';
import { fit } from './fit.js';
import { type Points, pointsOf, type Summit } from './points.js';
import { matching } from './schedule.js';

/** One run of rounds. */
export interface Leg {
  /** The most rounds. */
  rounds: number;
  /** The relative gain in a round below which a lane is frozen. */
  tolerance: number;
  detail: Detail;
  /** Legs that follow each other should differ in this, so that they pair the tones differently. */
  phase: number;
  /** Lets the powers rise only tenfold a round, so that no user takes a tone just because it steps first. */
  isRamped?: boolean;
  /** Whether it may use the share of `maxRounds` that is held back for the end. */
  isFinal?: boolean;
}

/** A chunk on a backend, and the rules for climbing on it. */
export interface Ground {
  problem: Normalised;
  host: Host;
  chunk: Chunk;
  settings: Settings;
  timer: Timer;
  /** The rounds run so far on each scenario, in which lanes side by side count once. Climbers add to it. */
  rounds: Uint32Array;
  /** Shown the lanes every few rounds. */
  watch?: (summit: Summit) => void;
}

const RAMP = [1e-3, 1e-2, 1e-1, 1];

/** At a cap on bits the objective swings in the first rounds of a leg, while users learn how much to care. */
const SETTLING_ROUNDS = 6;

const FINAL_SHARE = 1 / 4;
const ROUNDS_PER_PHASE = 6;
const WATCHED_STRIDE = 2;

async function readSummit(ascent: Ascent, points: Points, detail: Detail): Promise<Summit> {
  const reading = await ascent.read(detail);
  const { value } = reading;
  const objective = new Float64Array(points.scenario.length);
  const tones = value.length / objective.length;
  for (let lane = 0, i = 0; lane < objective.length; lane++)
    for (let t = 0; t < tones; t++) objective[lane] += value[i++];
  return { ...pointsOf(points), ...reading, objective };
}

/** Runs legs on a backend, within the time and within `maxRounds`. */
export class Climber {
  /** A leg is charged in full even if it converges early, or one scenario's rounds would depend on the others'. */
  private roundsLeft: number;
  private readonly heldBack: number;

  constructor(readonly ground: Ground) {
    const { maxRounds } = ground.settings;
    this.roundsLeft = maxRounds ?? Infinity;
    this.heldBack = Math.ceil((maxRounds ?? 0) * FINAL_SHARE);
  }

  /** Whether only a final leg is worth starting. */
  get isSpent(): boolean {
    return this.roundsLeft <= this.heldBack || this.ground.timer.reason() !== undefined;
  }

  /** The rounds at the start of a leg that are not tested for convergence. */
  untestedRounds({ isRamped }: Leg): number {
    return (isRamped ? RAMP.length : 0) + (this.ground.problem.maxSinr < Infinity ? SETTLING_ROUNDS : 0);
  }

  private roundOf(leg: Leg, tones: number, index: number): Round {
    const { settings, problem } = this.ground;
    return {
      pairs: matching(settings.seed, tones, leg.phase * ROUNDS_PER_PHASE + index),
      ceiling: leg.isRamped && index < RAMP.length ? RAMP[index] : problem.tones,
      approximations: settings.approximations,
      tolerance: index < this.untestedRounds(leg) ? undefined : leg.tolerance,
    };
  }

  private tally({ scenario, rounds }: Summit, counted: Uint32Array): void {
    for (let lane = 0; lane < scenario.length; lane++) {
      const b = scenario[lane];
      this.ground.rounds[b] = Math.max(this.ground.rounds[b], counted[b] + rounds[lane]);
    }
  }

  /** Fits the points to the constraints, in place, and climbs from there. */
  async climb(points: Points, leg: Leg): Promise<Summit> {
    const { problem, host, chunk, timer, watch } = this.ground;
    const { tones } = points.level;
    const counted = this.ground.rounds.slice();
    const allowed = Math.max(0, Math.min(leg.rounds, this.roundsLeft - (leg.isFinal ? 0 : this.heldBack)));
    this.roundsLeft -= allowed;

    const spare = fit(host, problem, points);
    const ascent = await chunk.open({ ...pointsOf(points), tones, spare });
    try {
      for (let done = 0, climbing = 1, lastMs = 0; done < allowed && climbing > 0;) {
        await timer.breathe();
        if (timer.reason(lastMs)) break;
        const stride = Math.min(ascent.stride(timer.msLeft()), watch ? WATCHED_STRIDE : Infinity);
        const count = Math.max(1, Math.min(allowed - done, stride));
        const began = performance.now();
        climbing = await ascent.advance(
          Array.from({ length: count }, (_, i) => this.roundOf(leg, tones.length, done + i)),
        );
        lastMs = (performance.now() - began) / count;
        done += count;
        if (!watch) continue;
        const seen = await readSummit(ascent, points, 'value');
        this.tally(seen, counted);
        watch(seen);
      }
      const summit = await readSummit(ascent, points, leg.detail);
      this.tally(summit, counted);
      return summit;
    } finally {
      ascent.release();
    }
  }
}
