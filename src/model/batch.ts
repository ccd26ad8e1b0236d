import { type Arena, heap } from './arena.js';
import { expand, type FloatTensor, type ShapedArray, sizeOf, valuesOf } from './arrays.js';
import { mostAlone, readLimits } from './limits.js';
import type { ShapedProblem } from './shape.js';
import type { Batch, FloatArray } from './types.js';
import { fromDb } from './units.js';

const statedForms = new WeakMap<Float64Array, FloatTensor>();

/** A batch's noise, mask or self-interference before it was widened and repeated, which is less to send to a device. */
export function asStated({ scenarios, tones, users }: Batch, values: Float64Array): FloatTensor {
  return statedForms.get(values) ?? { shape: [scenarios, tones, users], data: values };
}

/** Lowers the crosstalk inside each vectoring group, in an array of `rows` matrices of users for each scenario. */
function cancelCrosstalk(problem: ShapedProblem, gains: Float64Array, rows: number, arena: Arena): void {
  const { scenarios, users } = problem;
  const group = expand(problem.arrays.vectoringGroup, [scenarios, users], arena);
  const remainder = fromDb(-problem.cancellationDb);
  for (let b = 0; b < scenarios; b++) {
    for (let n = 0; n < users; n++) {
      for (let m = 0; m < users; m++) {
        if (m === n || !(group[b * users + n] > 0) || group[b * users + n] !== group[b * users + m]) continue;
        for (let k = 0; k < rows; k++) gains[((b * rows + k) * users + n) * users + m] *= remainder;
      }
    }
  }
}

function readGains(
  problem: ShapedProblem,
  arena: Arena,
  fill: typeof expand,
): Pick<Batch, 'pathGain' | 'pathIndex' | 'coupling'> {
  const { scenarios, tones, users, paths, arrays, cancellationDb } = problem;
  const full = [scenarios, tones, paths ?? users * users];
  const isAsGiven = arrays.pathGain.shape[0] === scenarios && (paths !== undefined || !cancellationDb);
  const pathGain = isAsGiven ? valuesOf(arrays.pathGain, arena) : fill(arrays.pathGain, full, arena);
  const [pathIndex, coupling] = [arrays.pathIndex, arrays.coupling].map(
    (factor) => factor && fill(factor, [scenarios, users, users], arena),
  );
  if (cancellationDb) cancelCrosstalk(problem, coupling ?? (pathGain as Float64Array), coupling ? 1 : tones, arena);
  return { pathGain, pathIndex, coupling };
}

/**
 * Reads all of a problem's scenarios at full shape. Slice a large problem first. Values are unchecked. A host may `fill`
 * the arrays by its own means.
 */
export function readBatch(problem: ShapedProblem, arena: Arena = heap, fill = expand): Batch {
  const { first, scenarios, tones, users, paths, arrays, maxBitsPerTone } = problem;
  const perTone = [scenarios, tones, users];
  const perUser = [scenarios, users];
  const readOnly = (array: ShapedArray): Float64Array => {
    const stated = { shape: array.shape, data: valuesOf(array, arena) };
    if (stated.data instanceof Float64Array && stated.data.length === sizeOf(perTone)) return stated.data;
    const values = fill(stated, perTone, arena);
    statedForms.set(values, stated);
    return values;
  };
  const mask = readOnly(arrays.mask);
  const budget = fill(arrays.budget, perUser, arena);
  const fixed = expand(arrays.fixed, perUser, arena);
  for (let i = 0; i < fixed.length; i++) {
    if (!fixed[i]) continue;
    const start = Math.floor(i / users) * tones * users + (i % users);
    budget[i] = 0;
    for (let k = 0; k < tones; k++) budget[i] += mask[start + k * users];
  }
  const batch: Batch = {
    first,
    scenarios,
    tones,
    users,
    paths,
    ...readGains(problem, arena, fill),
    selfGain: arrays.selfGain && readOnly(arrays.selfGain),
    noise: readOnly(arrays.noise),
    mask,
    budget,
    ...readLimits(problem, arena),
    amplifierInefficiency: arrays.amplifierInefficiency && expand(arrays.amplifierInefficiency, perUser, arena),
    circuitPower: arrays.circuitPower && expand(arrays.circuitPower, [scenarios], arena),
    weight: fill(arrays.weight, perUser, arena),
    minBits: expand(arrays.minBits, perUser, arena),
    ceilingBits: arrays.ceilingBits && expand(arrays.ceilingBits, perUser, arena),
    fixed,
    gap: fromDb(problem.gapDb),
    maxBitsPerTone,
  };
  if (batch.limit) mostAlone(batch).forEach((watts, i) => watts < budget[i] && (budget[i] = watts));
  return batch;
}

/** Scenario `b` of a batch as a batch of one, without copying. */
export function scenarioOf(batch: Batch, b: number): Batch {
  // Gains that were left in their file stay there.
  if (batch.scenarios === 1) return batch;
  const part = <T extends FloatArray>(array: T): T => {
    const length = array.length / batch.scenarios;
    return array.subarray(b * length, (b + 1) * length) as T;
  };
  return {
    ...batch,
    first: batch.first + b,
    scenarios: 1,
    pathGain: part(batch.pathGain),
    pathIndex: batch.pathIndex && part(batch.pathIndex),
    coupling: batch.coupling && part(batch.coupling),
    selfGain: batch.selfGain && part(batch.selfGain),
    noise: part(batch.noise),
    mask: part(batch.mask),
    budget: part(batch.budget),
    budgetGroup: batch.budgetGroup && part(batch.budgetGroup),
    limitGain: batch.limitGain && part(batch.limitGain),
    limit: batch.limit && part(batch.limit),
    amplifierInefficiency: batch.amplifierInefficiency && part(batch.amplifierInefficiency),
    circuitPower: batch.circuitPower && part(batch.circuitPower),
    weight: part(batch.weight),
    minBits: part(batch.minBits),
    ceilingBits: batch.ceilingBits && part(batch.ceilingBits),
    fixed: part(batch.fixed),
  };
}
