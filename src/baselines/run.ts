import { objectives, userBits } from '../problem/score.js';
import type { Settings } from '../problem/settings.js';
import type { Stop } from '../problem/stop.js';
import type { Status } from '../problem/types.js';
import type { Baseline } from './baseline.js';
import type { Model } from './model.js';

const STEPS_PER_BREATH = 16;

export interface Outcome {
  /** [K,N]. */
  power: Float64Array;
  status: Status;
  /** Iterations finished. */
  rounds: number;
}

/** The best of the points that it has been offered. */
class Best {
  readonly power: Float64Array;
  objective = -Infinity;
  private shortfall = Infinity;

  constructor(
    private readonly model: Model,
    private readonly aimsAtTargets = false,
  ) {
    this.power = new Float64Array(model.tones * model.users);
  }

  offer(candidate: Float64Array): void {
    const { model } = this;
    const bits = userBits(model, candidate);
    const [objective] = objectives(model, bits);
    const shortfall = this.aimsAtTargets
      ? bits.reduce((sum, got, n) => sum + Math.max(0, model.minBits[n] - got), 0)
      : 0;
    if (!(shortfall < this.shortfall || (shortfall === this.shortfall && objective >= this.objective))) return;
    this.power.set(candidate);
    this.objective = objective;
    this.shortfall = shortfall;
  }
}

/** Iterates from `power`, which it changes, until the algorithm converges, runs out of rounds or is stopped. */
export async function iterateFrom(
  baseline: Baseline,
  model: Model,
  power: Float64Array,
  settings: Settings,
  stop: Stop,
): Promise<Outcome> {
  const tolerance = settings.tolerance ?? baseline.tolerance;
  const best = baseline.isSelfish ? undefined : new Best(model, baseline.aimsAtTargets);
  const history: number[] = [];
  const record = (): void => {
    best?.offer(power);
    history.push(best?.objective ?? 0);
  };
  const hasStalled = (patience = Infinity): boolean => {
    const now = history[history.length - 1];
    return history.length > patience && now - history[history.length - 1 - patience] <= tolerance * now;
  };
  const finish = (status: Status, rounds: number): Outcome => ({ power: best?.power ?? power, status, rounds });

  const iterate = baseline.begin({ model, settings, power, offer: (candidate) => best?.offer(candidate) });
  const maxRounds = settings.maxRounds ?? baseline.maxRounds;
  record();
  for (let rounds = 0, steps = 0; rounds < maxRounds; rounds++) {
    const iteration = iterate(rounds);
    let step: IteratorResult<void, number | void>;
    do {
      if (++steps % STEPS_PER_BREATH === 0) await stop.breathe();
      const reason = stop.reason();
      if (reason) {
        record();
        return finish(reason, rounds);
      }
      step = iteration.next();
    } while (!step.done);
    record();
    if ((step.value ?? Infinity) <= tolerance || hasStalled(baseline.patience)) return finish('converged', rounds + 1);
  }
  return finish('round-limit', maxRounds);
}
