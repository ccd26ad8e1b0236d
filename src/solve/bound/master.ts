// Minimises the dual of the known columns within a box of multipliers, by Newton's method. A soft maximum stands for
// each tone's maximum and a barrier for the box, and both harden as it goes.
import type { Stop } from '../../model/stop.js';
import { type Columns, SLOTS } from './columns.js';

const COOLING = 5;
const MOST_STEPS = 8;
const MOST_HALVINGS = 12;

/** Solves a positive definite system in place, given its lower triangle. */
function solveCholesky(matrix: Float64Array, vector: Float64Array): void {
  const size = vector.length;
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      let sum = matrix[i * size + j];
      for (let p = 0; p < j; p++) sum -= matrix[i * size + p] * matrix[j * size + p];
      matrix[i * size + j] =
        j < i ? sum / matrix[j * size + j] : Math.sqrt(Math.max(sum, 1e-14 * matrix[i * size + i]));
    }
    for (let p = 0; p < i; p++) vector[i] -= matrix[i * size + p] * vector[p];
    vector[i] /= matrix[i * size + i];
  }
  for (let i = size - 1; i >= 0; i--) {
    for (let p = i + 1; p < size; p++) vector[i] -= matrix[p * size + i] * vector[p];
    vector[i] /= matrix[i * size + i];
  }
}

export class Master {
  private readonly gradient: Float64Array;
  private readonly hessian: Float64Array;
  private readonly mean: Float64Array;
  private readonly weights = new Float64Array(SLOTS);

  /**
   * With shares the dual is proportional to the multipliers, and only its ratio to their sum counts. Subtracting
   * size·ln(sum) keeps it convex and has the same minimum, at the scale where the dual equals `size`.
   */
  constructor(
    private readonly columns: Columns,
    private readonly low: Float64Array,
    private readonly high: Float64Array,
    private readonly size: number,
  ) {
    this.gradient = new Float64Array(columns.rows);
    this.hessian = new Float64Array(columns.rows ** 2);
    this.mean = new Float64Array(columns.rows);
  }

  /** Multipliers within about `tolerance` of the least value. `reach` is roughly how far the value varies in the box. */
  async minimise(reach: number, tolerance: number, stop: Stop): Promise<Float64Array> {
    let point: Float64Array = this.low.map((low, i) => (low + this.high[i]) / 2);
    for (let blur = Math.max(reach, tolerance); ; blur = Math.max(tolerance, blur / COOLING)) {
      for (let step = 0; step < MOST_STEPS && !stop.reason(); step++) {
        const next = this.step(point, blur);
        if (!next) break;
        point = next;
        await stop.breathe();
      }
      if (!(blur > tolerance)) return point;
    }
  }

  /** The next point, unless this one is as good as the blur lets it be. */
  private step(point: Float64Array, blur: number): Float64Array | undefined {
    const value = this.evaluate(point, blur, true);
    const move = this.gradient.slice();
    solveCholesky(this.hessian, move);
    let [decrease, length] = [0, 1];
    move.forEach((back, i) => {
      decrease += back * this.gradient[i];
      const room = back > 0 ? point[i] - this.low[i] : this.high[i] - point[i];
      length = Math.min(length, (0.95 * room) / Math.abs(back));
    });
    if (!(decrease > 0.05 * blur)) return undefined;
    for (let halving = 0; halving < MOST_HALVINGS; halving++, length /= 2) {
      const next = point.map((own, i) => own - length * move[i]);
      if (this.evaluate(next, blur, false) < value - 0.1 * length * decrease) return next;
    }
    return undefined;
  }

  /** The smoothed value, which is within about `blur` of the true one. */
  private evaluate(point: Float64Array, blur: number, withDerivatives: boolean): number {
    const { columns, gradient, hessian, low, high, size } = this;
    const { lagrangian, rows, counts } = columns;
    const [temperature, barrier] = [blur / counts.length, blur / (4 * rows)];
    const shareSum = lagrangian.shareSum(point);
    let value = lagrangian.worth(point) - size * Math.log(shareSum);
    if (withDerivatives) hessian.fill(0);
    lagrangian.rows.forEach(({ kind, constant }, i) => {
      const [below, above] = [point[i] - low[i], high[i] - point[i]];
      value -= barrier * Math.log(below * above);
      if (!withDerivatives) return;
      gradient[i] = constant - barrier / below + barrier / above - (kind === 'share' ? size / shareSum : 0);
      hessian[i * rows + i] = barrier / below ** 2 + barrier / above ** 2;
      for (let j = 0; kind === 'share' && j <= i; j++) {
        if (lagrangian.rows[j].kind === 'share') hessian[i * rows + j] += size / shareSum ** 2;
      }
    });
    for (let k = 0; k < counts.length; k++) {
      value += columns.soften(k, point, temperature, this.weights);
      if (withDerivatives) this.addTone(k, temperature);
    }
    return value;
  }

  /** A soft maximum's gradient is the mean of its columns, and its Hessian their covariance over the temperature. */
  private addTone(k: number, temperature: number): void {
    const { gradient, hessian, mean, weights } = this;
    const { rows, entries, counts } = this.columns;
    mean.fill(0);
    for (let j = 0, first = k * SLOTS * (rows + 1); j < counts[k]; j++, first += rows + 1) {
      if (weights[j] > 0) for (let i = 0; i < rows; i++) mean[i] += weights[j] * entries[first + i];
    }
    for (let i = 0; i < rows; i++) gradient[i] += mean[i];
    for (let j = 0, first = k * SLOTS * (rows + 1); j < counts[k]; j++, first += rows + 1) {
      if (weights[j] < 1e-5) continue;
      for (let i = 0; i < rows; i++) {
        const factor = (weights[j] * (entries[first + i] - mean[i])) / temperature;
        for (let p = 0; p <= i; p++) hessian[i * rows + p] += factor * (entries[first + p] - mean[p]);
      }
    }
  }
}
