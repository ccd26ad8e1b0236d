import type { Normalised } from '../../problem/scales.js';
import type { Shape } from '../../problem/types.js';
import { Commands, type Job } from './commands.js';
import type { Gpu, Kernel } from './gpu.js';
import { BLOCK_BYTES, blocksOf, teamOf, type Tuning } from './tuning.js';

/** A run of tones, of every scenario in the chunk, that fits one binding. */
export interface Segment {
  firstTone: number;
  endTone: number;
  buffer: GPUBuffer;
}

const UPLOAD_BYTES = 16 * 2 ** 20;

/** A cap of 60 bits or more is none to float32. */
const MOST_SINR = 1e18;

/** The bytes of one tone of one scenario: a column for each user, and those of noise and masks. */
export function toneBytes(users: number): number {
  return (users + 2) * blocksOf(users) * BLOCK_BYTES;
}

/** Whether lanes or scenarios vary fastest in memory, rather than blocks. Either way neighbours load neighbours. */
export function isInterleaved(users: number, tuning: Tuning): boolean {
  return teamOf(users, tuning) === 1;
}

function jobOf({ scenarios, tones, users, maxSinr }: Normalised, tuning: Tuning): Job {
  const toneBlocks = toneBytes(users) / BLOCK_BYTES;
  const interleaved = isInterleaved(users, tuning);
  return {
    users,
    blocks: blocksOf(users),
    maxSinr: maxSinr < MOST_SINR ? maxSinr : 0,
    scenarioTones: tones,
    gainsToneStride: scenarios * toneBlocks,
    gainsScenarioStride: interleaved ? 1 : toneBlocks,
    gainsBlockStride: interleaved ? scenarios : 1,
  };
}

/** The runs of rows, counted over the whole chunk, in which a segment is uploaded. */
function* uploadsOf({ scenarios, tones }: Shape, first: number, end: number, most: number): Generator<number[]> {
  const isWhole = end - first === tones;
  for (let scenario = 0; scenario < (isWhole ? 1 : scenarios); scenario++) {
    const endRow = isWhole ? scenarios * tones : scenario * tones + end;
    for (let row = scenario * tones + first; row < endRow; row += most) yield [row, Math.min(most, endRow - row)];
  }
}

/** A chunk's gains, noise and masks on the device. */
export class Gains {
  readonly segments: Segment[] = [];
  readonly job: Job;

  constructor(
    private readonly gpu: Gpu,
    private readonly problem: Normalised,
  ) {
    this.job = jobOf(problem, gpu.tuning);
  }

  async load(pack: Kernel): Promise<void> {
    const { scenarios, tones, users } = this.problem;
    const { bindingBytes } = this.gpu.tuning;
    const fitting = Math.floor(bindingBytes / (scenarios * toneBytes(users)));
    const length = Math.ceil(tones / Math.ceil(tones / fitting));
    for (let first = 0; first < tones; first += length) {
      await this.loadSegment(pack, first, Math.min(first + length, tones));
    }
  }

  private async loadSegment(pack: Kernel, firstTone: number, endTone: number): Promise<void> {
    const { gpu, problem } = this;
    const rowBytes = toneBytes(problem.users);
    const { buffer } = await gpu.attempt(() => {
      const bytes = (endTone - firstTone) * problem.scenarios * rowBytes;
      const segment = { firstTone, endTone, buffer: gpu.pool.take('storage', bytes) };
      this.segments.push(segment);
      return segment;
    });
    const mostRows = Math.max(1, Math.floor(Math.min(UPLOAD_BYTES, gpu.tuning.bindingBytes) / rowBytes));
    for (const [firstRow, rows] of uploadsOf(problem, firstTone, endTone, mostRows)) {
      await gpu.attempt(() => this.upload(pack, buffer, { segmentTone: firstTone, firstRow, rows }));
    }
  }

  /** Waits for the upload before this one, so that the driver never holds copies of more than two. */
  private async upload(pack: Kernel, gains: GPUBuffer, job: Job): Promise<void> {
    const { gpu } = this;
    const { users, cross, noise, mask } = this.problem;
    const { firstRow, rows } = job;
    const earlier = gpu.device.queue.onSubmittedWorkDone();
    const commands = new Commands(gpu);
    const flat = commands.borrow(gpu.pool.take('storage', 4 * rows * users * (users + 2)));
    let at = 0;
    for (const [array, width] of [
      [cross, users * users],
      [noise, users],
      [mask, users],
    ] as const) {
      gpu.writeFloats(flat, at, array.subarray(firstRow * width, (firstRow + rows) * width));
      at += rows * width;
    }
    commands.bind(pack, { gains, flat })({ ...this.job, ...job }, { end: rows * blocksOf(users), gains: 4 * users });
    await Promise.all([commands.finish(), earlier]);
  }

  release(): void {
    for (const { buffer } of this.segments.splice(0)) this.gpu.pool.give(buffer);
  }
}
