import { project } from '../../model/feasible.js';
import { objectives, userBits } from '../../model/score.js';
import type { Settings } from '../../model/settings.js';
import type { Stop } from '../../model/stop.js';
import type { Batch, Status } from '../../model/types.js';
import type { Baseline } from './baseline.js';
import { fromWatts, toModel, toWatts } from './model.js';

const STEPS_PER_BREATH = 16;

export interface Outcome {
  /** Watts, [K,N]. */
  power: Float64Array;
  status: Status;
  /** Iterations finished. */
  rounds: number;
}

/** The best of the points that it has been offered, judged in watts against the scenario itself. */
class Best {
  objective = -Infinity;
  private shortfall = Infinity;

  constructor(
    private readonly scenario: Batch,
    public power: Float64Array,
    private readonly aimsAtTargets = false,
  ) {
    this.offer(power);
  }

  offer(power: Float64Array): void {
    const { scenario } = this;
    const bits = userBits(scenario, power);
    const [objective] = objectives(scenario, bits);
    const missed = (sum: number, got: number, n: number): number => sum + Math.max(0, scenario.minBits[n] - got);
    const shortfall = this.aimsAtTargets ? bits.reduce(missed, 0) : 0;
    if (!(shortfall < this.shortfall || (shortfall === this.shortfall && objective >= this.objective))) return;
    this.power = power;
    this.objective = objective;
    this.shortfall = shortfall;
  }
}

/** Iterates from the watts in `start` until the algorithm converges, runs out of rounds or is stopped. */
export async function iterateFrom(
  baseline: Baseline,
  scenario: Batch,
  start: Float64Array,
  settings: Settings,
  stop: Stop,
): Promise<Outcome> {
  const model = toModel(scenario);
  const power = fromWatts(model, start);
  const inWatts = (point: Float64Array): Float64Array => project(scenario, toWatts(model, point), settings.budgetMode);
  const best = new Best(scenario, start, baseline.aimsAtTargets);
  const offer = (point: Float64Array): void => best.offer(inWatts(point));
  const finish = (status: Status, rounds: number): Outcome => ({
    power: best.power,
    status,
    rounds,
  });

  const { patience = Infinity } = baseline;
  const tolerance = settings.tolerance ?? baseline.tolerance;
  const maxRounds = settings.maxRounds ?? baseline.maxRounds;
  const iterate = baseline.begin({ model, settings, power, offer });
  const history = [best.objective];
  for (let rounds = 1, steps = 0; rounds <= maxRounds; rounds++) {
    const iteration = iterate(rounds - 1);
    let step: IteratorResult<void, number | void>;
    do {
      if (++steps % STEPS_PER_BREATH === 0) await stop.breathe();
      const reason = stop.reason();
      if (reason) {
        if (steps > 1) offer(power);
        return finish(reason, rounds - 1);
      }
      step = iteration.next();
    } while (!step.done);

    offer(power);
    history.push(best.objective);
    const hasStalled = rounds >= patience && history[rounds - patience] >= (1 - tolerance) * history[rounds];
    if (hasStalled || (step.value ?? Infinity) <= tolerance) return finish('converged', rounds);
  }
  return finish('round-limit', maxRounds);
}
