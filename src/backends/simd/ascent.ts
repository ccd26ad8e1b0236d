import type { Normalised } from '../../problem/scales.js';
import { type Ascent, type Detail, type Lanes, NO_TONE, type Reading, type Round } from '../backend.js';
import type { Machine } from './machine.js';

/** Rounds are handed over in up to this many gains at a time, a few milliseconds, and in fewer near a deadline. */
const STRIDE_GAINS = 4e6;
const SURE_GAINS_PER_MS = 1e5;

const NO_TOLERANCE = -1;

/** A cap beyond this is out of float32's reach, and as good as none. */
const MOST_SINR = 1e19;

const NOTHING = new Float32Array(0);

/** Lanes in WebAssembly memory. The problem's arrays must be there already. */
export class SimdAscent implements Ascent {
  private readonly bottom: number;
  private readonly description: number;
  private readonly users: number;
  private readonly tones: number;
  private readonly rows: number;
  /** These two have one more row than the lanes, of zeros, which stands in for NO_TONE. */
  private readonly power: Float32Array;
  private readonly value: Float32Array;
  private readonly pairs: Uint32Array;
  /** The lanes that are not frozen come first. */
  private readonly active: Uint32Array;
  private activeCount: number;
  private readonly rounds: Uint32Array;
  private readonly converged: Uint8Array;

  constructor(
    private readonly machine: Machine,
    problem: Normalised,
    lanes: Lanes,
  ) {
    const { stack, kernels } = machine;
    const { users, cross, noise, mask } = problem;
    const count = lanes.scenario.length;
    this.bottom = stack.top;
    this.users = users;
    this.tones = lanes.tones.length;
    this.rows = count * this.tones;
    this.rounds = stack.array(Uint32Array, count).fill(0);
    this.converged = stack.array(Uint8Array, count).fill(0);
    const measured = stack.float64(count).fill(-Infinity);
    this.pairs = stack.array(Uint32Array, this.tones + (this.tones % 2));
    this.active = countUp(stack.array(Uint32Array, count));
    this.activeCount = count;
    this.value = stack.float32(this.rows + 1);
    this.power = this.perTone().fill(0, this.rows * users);
    this.power.set(lanes.power);

    const spare = this.perTone().fill(0, this.rows * users);
    const maxSinr = problem.maxSinr < MOST_SINR ? problem.maxSinr : 0;
    const care = maxSinr ? this.perTone().fill(1).byteOffset : 0;

    const at = (this.description = stack.reserve(kernels.ascentBytes()));
    const indices = [lanes.tones, lanes.scenario].map((values) => stack.adopt(Uint32Array, values).byteOffset);
    const perUser = [lanes.weight, lanes.exact].map((values) => stack.adopt(Float32Array, values).byteOffset);
    kernels.describeProblem(at, users, problem.tones, maxSinr, cross.byteOffset, noise.byteOffset, mask.byteOffset);
    kernels.describeLanes(at, count, this.tones, ...indices, ...perUser);
    kernels.describeState(at, this.power.byteOffset, spare.byteOffset, care, this.value.byteOffset);
    kernels.describeProgress(at, this.rounds.byteOffset, this.converged.byteOffset, measured.byteOffset);
    kernels.spreadSpare(at, stack.adopt(Float32Array, lanes.spare).byteOffset);
  }

  private perTone(): Float32Array {
    return this.machine.stack.float32((this.rows + 1) * this.users);
  }

  private runOnPairs(task: 'visit' | 'measure', lanes: Uint32Array, count: number, args: number[]): void {
    const places = [this.description, lanes.byteOffset, this.pairs.byteOffset];
    this.machine.run(task, (count * this.pairs.length) / 2, 2 * this.users * (this.users + 8), this.users, [
      ...places,
      ...args,
    ]);
  }

  stride(withinMs: number): number {
    return Math.ceil(
      Math.min(STRIDE_GAINS, SURE_GAINS_PER_MS * withinMs) / (this.rows * this.users * (this.users + 8)),
    );
  }

  /** The team shares each round, so they go one at a time. */
  private advanceTogether(rounds: readonly Round[]): void {
    const { kernels } = this.machine;
    for (const { pairs, ceiling, approximations, tolerance = NO_TOLERANCE } of rounds) {
      this.pairs.set(pairs);
      this.runOnPairs('visit', this.active, this.activeCount, [ceiling, approximations, Number(tolerance >= 0)]);
      this.activeCount = kernels.review(this.description, this.active.byteOffset, this.activeCount, tolerance);
    }
  }

  private advanceAlone(rounds: readonly Round[]): void {
    const { stack, kernels } = this.machine;
    const top = stack.top;
    const table = stack.float64(4 * rounds.length);
    const allPairs = stack.array(Uint32Array, this.pairs.length * rounds.length);
    for (let i = 0; i < rounds.length; i++) {
      const { pairs, ceiling, approximations, tolerance = NO_TOLERANCE } = rounds[i];
      allPairs.set(pairs, i * pairs.length);
      table.set([allPairs.byteOffset + i * pairs.byteLength, ceiling, approximations, tolerance], 4 * i);
    }
    const scratch = stack.reserve(kernels.scratchBytes(this.users));
    this.activeCount = kernels.advance(
      scratch,
      this.description,
      this.active.byteOffset,
      this.activeCount,
      table.byteOffset,
      rounds.length,
    );
    stack.top = top;
  }

  async advance(rounds: readonly Round[]): Promise<number> {
    if (this.machine.threads > 1) this.advanceTogether(rounds);
    else this.advanceAlone(rounds);
    return this.activeCount;
  }

  async read(detail: Detail): Promise<Reading> {
    const { stack } = this.machine;
    const top = stack.top;
    const [interference, price] = detail === 'prices' ? [this.perTone(), this.perTone()] : [NOTHING, NOTHING];
    if (detail !== 'power') {
      countUp(this.pairs).fill(NO_TONE, this.tones);
      const everyLane = countUp(stack.array(Uint32Array, this.rounds.length));
      this.runOnPairs('measure', everyLane, everyLane.length, [interference.byteOffset, price.byteOffset]);
    }
    stack.top = top;
    const length = this.rows * this.users;
    return {
      power: this.power.slice(0, length),
      rounds: this.rounds.slice(),
      converged: this.converged.slice(),
      value: this.value.slice(0, detail === 'power' ? 0 : this.rows),
      interference: interference.slice(0, length),
      price: price.slice(0, length),
    };
  }

  release(): void {
    this.machine.stack.top = this.bottom;
  }
}

function countUp(values: Uint32Array): Uint32Array {
  for (let i = 0; i < values.length; i++) values[i] = i;
  return values;
}
