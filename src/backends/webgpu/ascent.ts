import { BackendError } from '../../problem/errors.js';
import type { Ascent, Detail, Lanes, Reading, Round } from '../backend.js';
import { blankReading } from '../reading.js';
import { Commands } from './commands.js';
import type { Gains } from './gains.js';
import type { Gpu } from './gpu.js';
import { KERNELS } from './kernels.js';
import { type AscentKernels, laneBytes, LaneSet } from './lane-set.js';
import { Level, PAIR_WORDS } from './level.js';
import { SUBMIT_MS } from './tuning.js';

const MOST_STRIDE = 64;
/** What a round costs however small it is, until one has been timed. */
const LEAST_ROUND_MS = 0.1;
const MOST_TABLE_BYTES = 4 * 2 ** 20;

/** Lanes whose state stays on the device. Each call waits for the device once. */
export class GpuAscent implements Ascent {
  private readonly sets: LaneSet[] = [];
  private readonly level: Level;
  private tones?: GPUBuffer;
  private roundsRun = 0;
  private roundMs: number;

  constructor(
    private readonly gpu: Gpu,
    private readonly gains: Gains,
    private readonly lanes: Lanes,
  ) {
    this.level = new Level(lanes.tones.slice(), gains.segments);
    const work = lanes.power.length * (gains.job.users + 8);
    this.roundMs = LEAST_ROUND_MS + (SUBMIT_MS * work) / gpu.tuning.submitGains;
  }

  async open(kernels: AscentKernels): Promise<void> {
    const { gpu, lanes, level } = this;
    const { job } = this.gains;
    const count = lanes.scenario.length;
    const fitting = Math.floor(gpu.tuning.bindingBytes / laneBytes(level.tones.length, job.users, job.maxSinr > 0));
    if (fitting === 0) {
      const size = `${level.tones.length} tones of ${job.users} users`;
      throw new BackendError(`${size} are too many for this WebGPU device. Use the simd backend.`);
    }
    await gpu.attempt(() => {
      this.tones = gpu.upload(level.tones.buffer as ArrayBuffer);
      const setting = { gpu, kernels, job, level, tones: this.tones };
      const commands = new Commands(gpu);
      for (let first = 0; first < count; first += fitting) {
        const set = new LaneSet(setting, lanes, first, Math.min(fitting, count - first));
        this.sets.push(set);
        set.open(commands, lanes);
      }
      return commands.finish();
    });
  }

  private get running(): number {
    return this.sets.reduce((sum, set) => sum + set.running, 0);
  }

  stride(withinMs: number): number {
    const rounds = Math.floor(Math.min(withinMs, this.gpu.tuning.strideMs) / this.roundMs);
    return Math.max(1, Math.min(rounds, MOST_STRIDE));
  }

  async advance(rounds: readonly Round[]): Promise<number> {
    const { bindingBytes, mostLoopTurns } = this.gpu.tuning;
    const { users } = this.gains.job;
    // A step passes through three loops, and a user through two more. The other half is for rereading columns.
    if (rounds.some(({ approximations }) => users * (3 * approximations + 2) > mostLoopTurns / 2)) {
      throw new BackendError(`This adapter cannot loop over ${users} users so often. Use the simd backend.`);
    }
    const started = performance.now();
    const fitting = Math.floor(Math.min(bindingBytes, MOST_TABLE_BYTES) / (4 * PAIR_WORDS * this.level.pairs)) || 1;
    for (let first = 0; first < rounds.length && this.running > 0; first += fitting) {
      await this.gpu.attempt(() => this.run(rounds.slice(first, first + fitting)));
    }
    if (rounds.length > 0) this.roundMs = Math.max(performance.now() - started, LEAST_ROUND_MS) / rounds.length;
    return this.running;
  }

  private run(rounds: readonly Round[]): Promise<void> {
    const commands = new Commands(this.gpu);
    const { table, runs } = this.level.tabulate(rounds);
    const stretch = { firstRound: this.roundsRun, rounds, pairs: commands.borrow(this.gpu.upload(table)), runs };
    for (const set of this.sets) if (set.running > 0) set.advance(commands, stretch);
    this.roundsRun += rounds.length;
    return commands.finish();
  }

  async read(detail: Detail): Promise<Reading> {
    const prices = detail === 'prices' ? await this.gpu.compile(KERNELS.prices) : undefined;
    const reading = blankReading(this.lanes, detail);
    await this.gpu.attempt(() => {
      const commands = new Commands(this.gpu);
      for (const set of this.sets) set.read(commands, reading, detail, this.roundsRun, prices);
      return commands.finish();
    });
    return reading;
  }

  release(): void {
    for (const set of this.sets.splice(0)) set.release();
    if (this.tones) this.gpu.pool.give(this.tones);
    this.tones = undefined;
  }
}
