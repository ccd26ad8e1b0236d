// What `fipdb check` measures in a problem.
import { BESIDE_GAINS, type Field } from '../formats/problems/members.js';
import { reusingArena } from '../model/arena.js';
import { readBatch, scenarioOf } from '../model/batch.js';
import { gainsPerScenario } from '../model/gains.js';
import { type ShapedProblem, sliceProblem } from '../model/shape.js';
import type { Batch, BudgetMode, FloatArray } from '../model/types.js';
import { findFault } from '../model/validate.js';

const CHUNK_GAINS = 2 ** 17;

/** `least` and `most` leave out zeros and NaN, which would hide the rest. They are absent if there is nothing else. */
export interface Extent {
  least?: number;
  most?: number;
  zeros: number;
  nans: number;
}

/** The extent of each column of the rows that are added. */
class Columns {
  private readonly least: Float64Array;
  private readonly most: Float64Array;
  private readonly zeros: Float64Array;
  private readonly nans: Float64Array;

  constructor(readonly width: number) {
    [this.least, this.most, this.zeros, this.nans] = [0, 1, 2, 3].map(() => new Float64Array(width));
    this.clear();
  }

  clear(): this {
    this.least.fill(Infinity);
    this.most.fill(-Infinity);
    this.zeros.fill(0);
    this.nans.fill(0);
    return this;
  }

  addRows(values: FloatArray): this {
    const { width, least, most, zeros, nans } = this;
    for (let row = 0; row < values.length; row += width) {
      for (let i = 0; i < width; i++) {
        const value = values[row + i];
        if (value === 0) zeros[i]++;
        else if (value >= least[i] && value <= most[i]) continue;
        else if (Number.isNaN(value)) nans[i]++;
        else {
          if (value < least[i]) least[i] = value;
          if (value > most[i]) most[i] = value;
        }
      }
    }
    return this;
  }

  /** Adds to column `to` the numbers in column `from` of others, which has `rows` of them, each times a factor. */
  merge(to: number, others: Columns, from: number, factor = 1, rows = 0): void {
    if (factor === 0) return void (this.zeros[to] += rows);
    if (Number.isNaN(factor)) return void (this.nans[to] += rows);
    this.zeros[to] += others.zeros[from];
    this.nans[to] += others.nans[from];
    if (others.least[from] > others.most[from]) return;
    const one = factor * others.least[from];
    const other = factor * others.most[from];
    this.least[to] = Math.min(this.least[to], one, other);
    this.most[to] = Math.max(this.most[to], one, other);
  }

  extent(column: number): Extent {
    const [least, most] = [this.least[column], this.most[column]];
    return { ...(least <= most && { least, most }), zeros: this.zeros[column], nans: this.nans[column] };
  }

  overall(): Extent {
    const all = new Columns(1);
    for (let column = 0; column < this.width; column++) all.merge(0, this, column);
    return all.extent(0);
  }
}

export function extentOf(values: FloatArray): Extent {
  return new Columns(1).addRows(values).extent(0);
}

export interface Survey {
  /** Of the gains as the solver meets them, and of the members at their full shape. */
  extents: Partial<Record<Field | 'direct' | 'crosstalk', Extent>>;
  /** Over all scenarios. The zeros of a user's direct gain are its dead tones. */
  users: { direct: Extent; crosstalk: Extent; maskedTones: number }[];
  /** What is wrong with each invalid scenario, by its index. */
  faults: Map<number, string>;
}

export function scenariosPerChunk(problem: ShapedProblem): number {
  return Math.ceil(CHUNK_GAINS / gainsPerScenario(problem));
}

/** Each scenario in turn, read a chunk at a time into the same memory. */
export function* scenariosOf(problem: ShapedProblem): Generator<Batch> {
  const step = scenariosPerChunk(problem);
  const arena = reusingArena();
  for (let first = 0; first < problem.scenarios; first += step) {
    arena.reset();
    const batch = readBatch(sliceProblem(problem, first, Math.min(step, problem.scenarios - first)), arena);
    for (let b = 0; b < batch.scenarios; b++) yield scenarioOf(batch, b);
  }
}

/** A pair's gains are those of one path times its coupling, so their extent follows from the path's. */
function addPairs(
  { tones, users, pathIndex, coupling }: Batch,
  paths: Columns,
  direct: Columns,
  crosstalk: Columns,
): void {
  for (let n = 0, pair = 0; n < users; n++) {
    for (let m = 0; m < users; m++, pair++) {
      const path = pathIndex ? pathIndex[pair] : pair;
      const isPath = path >>> 0 === path && path < paths.width;
      (m === n ? direct : crosstalk).merge(n, paths, path, isPath ? (coupling ? coupling[pair] : 1) : NaN, tones);
    }
  }
}

export function surveyProblem(problem: ShapedProblem, budgetMode: BudgetMode): Survey {
  const { users } = problem;
  const paths = new Columns(problem.paths ?? users ** 2);
  const [direct, crosstalk] = [new Columns(users), new Columns(users)];
  const members = new Map<Field, Columns>();
  const faults = new Map<number, string>();
  for (const scenario of scenariosOf(problem)) {
    paths.addRows(scenario.pathGain);
    // Dense gains have the same paths in every scenario.
    if (problem.paths || scenario.first === problem.scenarios - 1) {
      addPairs(scenario, paths, direct, crosstalk);
      paths.clear();
    }
    for (const field of BESIDE_GAINS) {
      const values = scenario[field as keyof Batch];
      if (!(values instanceof Float64Array)) continue;
      if (!members.has(field)) members.set(field, new Columns(field === 'mask' ? users : 1));
      members.get(field)!.addRows(values);
    }
    const fault = findFault(scenario, budgetMode);
    if (fault) faults.set(scenario.first, fault);
  }
  const all = [['direct', direct] as const, ['crosstalk', crosstalk] as const, ...members];
  return {
    extents: Object.fromEntries(all.map(([name, columns]) => [name, columns.overall()])),
    users: Array.from({ length: users }, (_, n) => ({
      direct: direct.extent(n),
      crosstalk: crosstalk.extent(n),
      maskedTones: members.get('mask')!.extent(n).zeros,
    })),
    faults,
  };
}
