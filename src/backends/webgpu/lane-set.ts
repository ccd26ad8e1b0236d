import type { Detail, Lanes, Reading, Round } from '../backend.js';
import type { Commands, Job, Resources } from './commands.js';
import { isInterleaved, type Segment } from './gains.js';
import type { Gpu, Kernel } from './gpu.js';
import { LANE, VALUE_RUN } from './kernels.js';
import type { Level, PairRun } from './level.js';
import { BLOCK_BYTES, blocksOf } from './tuning.js';

export type AscentKernels = Record<'open' | 'round' | 'value' | 'converge' | 'power', Kernel>;

/** What the lane sets of an ascent have in common. */
export interface Setting {
  gpu: Gpu;
  kernels: AscentKernels;
  /** The part of every job that describes the chunk. */
  job: Job;
  level: Level;
  /** The level's tones, on the device. */
  tones: GPUBuffer;
}

/** Rounds, the first of which has this number in its ascent, and their pairs. */
export interface Stretch {
  firstRound: number;
  rounds: readonly Round[];
  pairs: GPUBuffer;
  runs: PairRun[][];
}

const NEVER = 0xffffffff;
const EXACT_BIT = 0x80000000;
/** Stands in for a float64 that float32 cannot hold. */
const LARGE = 1e30;

const valueRowOf = (tones: number): number => VALUE_RUN * Math.ceil(tones / VALUE_RUN);

/** What one lane needs of its largest buffer. Its state is power, interference, spare and, under a cap, care. */
export function laneBytes(tones: number, users: number, isCapped: boolean): number {
  return Math.max((isCapped ? 4 : 3) * tones * blocksOf(users) * BLOCK_BYTES, 4 * valueRowOf(tones));
}

function packWeights({ weight, exact }: Lanes, users: number, first: number, count: number): ArrayBuffer {
  const row = 4 * blocksOf(users);
  const floats = new Float32Array(count * row);
  const bits = new Uint32Array(floats.buffer);
  for (let lane = 0, from = first * users; lane < count; lane++) {
    for (let to = lane * row; to < lane * row + users; to++, from++) {
      floats[to] = Math.abs(weight[from]);
      if (exact[from]) bits[to] |= EXACT_BIT;
    }
  }
  return floats.buffer;
}

function packLanes(scenarios: Uint32Array): ArrayBuffer {
  const view = new DataView(new ArrayBuffer(scenarios.length * LANE.bytes));
  scenarios.forEach((scenario, lane) =>
    LANE.write(view, lane * LANE.bytes, { scenario, frozenAfter: NEVER, measured: -1 }),
  );
  return view.buffer;
}

const gainsOf = (first: Segment, second = first): Resources => ({
  firstGains: first.buffer,
  secondGains: second.buffer,
});

/** As many consecutive lanes of an ascent as fit one binding. Its methods only record commands. */
export class LaneSet {
  /** How many lanes are not frozen. The buffer `order` lists them. */
  running: number;
  private readonly frozenAfter: Uint32Array;
  private readonly job: Job;
  private readonly buffers: Record<'state' | 'weights' | 'lanes' | 'order' | 'values', GPUBuffer>;
  private isOrderStale = true;

  constructor(
    private readonly setting: Setting,
    lanes: Lanes,
    private readonly first: number,
    private readonly count: number,
  ) {
    const { gpu, job, level } = setting;
    const levelTones = level.tones.length;
    const interleaved = isInterleaved(job.users, gpu.tuning);
    this.running = count;
    this.frozenAfter = new Uint32Array(count).fill(NEVER);
    this.job = {
      ...job,
      lanes: count,
      levelTones,
      valueRuns: valueRowOf(levelTones) / VALUE_RUN,
      stateToneStride: count * job.blocks,
      stateLaneStride: interleaved ? 1 : job.blocks,
      stateBlockStride: interleaved ? count : 1,
    };
    this.buffers = {
      state: gpu.pool.take('storage', count * laneBytes(levelTones, job.users, job.maxSinr > 0)),
      weights: gpu.upload(packWeights(lanes, job.users, first, count)),
      lanes: gpu.upload(packLanes(lanes.scenario.subarray(first, first + count))),
      order: gpu.pool.take('storage', 4 * count),
      values: gpu.pool.take('storage', this.valueBytes),
    };
  }

  private get valueBytes(): number {
    return 4 * this.count * valueRowOf(this.job.levelTones);
  }

  /** This set's part of an array over all lanes that has `width` numbers for each. */
  private part(array: Float32Array, width: number): Float32Array {
    return array.subarray(this.first * width, (this.first + this.count) * width);
  }

  /** Runs a kernel that needs gains on every cell. */
  private onCells(commands: Commands, kernel: Kernel, flat: GPUBuffer): void {
    const { tones, level } = this.setting;
    const cells = this.count * this.job.blocks;
    for (const { segment, firstPlace, endPlace } of level.runs) {
      commands.bind(kernel, { ...this.buffers, ...gainsOf(segment), tones, flat })(
        { ...this.job, segmentTone: segment.firstTone },
        { first: firstPlace * cells, end: endPlace * cells, gains: 4 * this.job.users },
      );
    }
  }

  open(commands: Commands, lanes: Lanes): void {
    const { gpu, kernels } = this.setting;
    const { users, levelTones } = this.job;
    const power = this.part(lanes.power, levelTones * users);
    const flat = commands.borrow(gpu.pool.take('storage', 4 * (power.length + this.count * users)));
    gpu.writeFloats(flat, 0, power);
    gpu.writeFloats(flat, power.length, this.part(lanes.spare, users));
    commands.copies().clearBuffer(this.buffers.values, 0, this.valueBytes);
    this.onCells(commands, kernels.open, flat);
  }

  /** Lists the running lanes, so that no invocation is spent on the others. */
  private updateOrder(): void {
    if (!this.isOrderStale) return;
    const order = this.frozenAfter.map((_, lane) => lane).filter((lane) => this.frozenAfter[lane] === NEVER);
    this.setting.gpu.device.queue.writeBuffer(this.buffers.order, 0, order.buffer);
    this.isOrderStale = false;
  }

  advance(commands: Commands, { firstRound, rounds, pairs, runs }: Stretch): void {
    const { kernels } = this.setting;
    const { running, buffers } = this;
    const { users, blocks, levelTones } = this.job;
    this.updateOrder();
    const converge = commands.bind(kernels.converge, buffers);
    const visitors = new Map<string, ReturnType<Commands['bind']>>();

    rounds.forEach(({ approximations, ceiling, tolerance }, i) => {
      const job = { ...this.job, running, round: firstRound + i, approximations, ceiling: Math.min(ceiling, LARGE) };
      const gains = 2 * users * (4 * blocks + 8) * approximations;
      for (const run of runs[i]) {
        const key = `${run.first.firstTone} ${run.second.firstTone}`;
        const visit =
          visitors.get(key) ?? commands.bind(kernels.round, { ...buffers, ...gainsOf(run.first, run.second), pairs });
        visitors.set(key, visit);
        visit({ ...job, firstPair: run.firstPair }, { end: run.pairs * running, gains });
      }
      if (tolerance === undefined) return;
      converge({ ...job, tolerance: Math.min(tolerance, LARGE) }, { end: running, gains: levelTones });
    });

    commands.download(buffers.lanes, this.count * LANE.bytes, (data) => this.noteFrozen(new DataView(data)));
  }

  private noteFrozen(lanes: DataView): void {
    for (let lane = 0; lane < this.count; lane++) {
      const rounds = LANE.read(lanes, lane * LANE.bytes, 'frozenAfter');
      if (rounds === this.frozenAfter[lane]) continue;
      this.frozenAfter[lane] = rounds;
      this.running--;
      this.isOrderStale = true;
    }
  }

  /** Fills this set's part of a reading. Without the kernel for `prices`, those are left out. */
  read(commands: Commands, reading: Reading, detail: Detail, roundsRun: number, prices?: Kernel): void {
    const { gpu, kernels } = this.setting;
    const { users, blocks, levelTones } = this.job;
    this.frozenAfter.forEach((rounds, lane) => {
      reading.rounds[this.first + lane] = Math.min(rounds, roundsRun);
      reading.converged[this.first + lane] = Number(rounds !== NEVER);
    });

    const arrays = prices ? [reading.power, reading.interference, reading.price] : [reading.power];
    const length = this.count * levelTones * users;
    const flat = commands.borrow(gpu.pool.take('storage', 4 * length * arrays.length));
    commands.bind(kernels.power, { ...this.buffers, flat })(this.job, {
      end: this.count * levelTones * blocks,
      gains: 4,
    });
    if (prices) this.onCells(commands, prices, flat);
    commands.download(flat, 4 * length * arrays.length, (data) =>
      arrays.forEach((array, i) =>
        this.part(array, levelTones * users).set(new Float32Array(data, 4 * i * length, length)),
      ),
    );
    if (detail !== 'power') this.readValues(commands, this.part(reading.value, levelTones));
  }

  private readValues(commands: Commands, values: Float32Array): void {
    const { count } = this;
    const { blocks, levelTones } = this.job;
    const value = commands.bind(this.setting.kernels.value, this.buffers);
    value(this.job, { end: count * levelTones, gains: 16 * blocks });
    commands.download(this.buffers.values, this.valueBytes, (data) => {
      const padded = new Float32Array(data);
      const row = valueRowOf(levelTones);
      for (let lane = 0; lane < count; lane++) {
        for (let place = 0; place < levelTones; place++) values[lane * levelTones + place] = padded[lane * row + place];
      }
    });
  }

  release(): void {
    for (const buffer of Object.values(this.buffers)) this.setting.gpu.pool.give(buffer);
  }
}
