/** Sizes, and pointers to the float64 arrays of a Batch. The host fills it through `describeBatch`. */
@unmanaged
export class Batch {
  scenarios: usize;
  tones: usize;
  users: usize;
  /** Whether `gain` alone is float32. */
  isSingle: bool;
  gap: f64;
  /** Where the gains would begin if all were in memory. Only those of the tones from `firstRow` to `endRow` are. */
  gain: usize;
  firstRow: usize;
  endRow: usize;
  noise: usize;
  mask: usize;
  budget: usize;
  /** Set when a value may be invalid. The host then looks for it, to name it. */
  isSuspect: bool;
}

export function batchBytes(): usize {
  return offsetof<Batch>();
}

export function describeBatch(
  batch: Batch,
  scenarios: usize,
  tones: usize,
  users: usize,
  gap: f64,
  noise: usize,
  mask: usize,
  budget: usize,
): void {
  batch.scenarios = scenarios;
  batch.tones = tones;
  batch.users = users;
  batch.gap = gap;
  batch.noise = noise;
  batch.mask = mask;
  batch.budget = budget;
  batch.isSuspect = false;
}

/** Says which tones' gains are at `gain` now. */
export function describeGains(batch: Batch, isSingle: bool, gain: usize, firstRow: usize, rows: usize): void {
  batch.isSingle = isSingle;
  batch.gain = gain - firstRow * batch.users * batch.users * (isSingle ? 4 : 8);
  batch.firstRow = firstRow;
  batch.endRow = firstRow + rows;
}

export function isSuspect(batch: Batch): bool {
  return batch.isSuspect;
}

export function gainAt(batch: Batch, index: usize): f64 {
  return batch.isSingle ? f64(load<f32>(batch.gain + index * 4)) : load<f64>(batch.gain + index * 8);
}

export function get(array: usize, index: usize): f64 {
  return load<f64>(array + index * 8);
}

export function set(array: usize, index: usize, value: f64): void {
  store<f64>(array + index * 8, value);
}

/** One instruction on x86, where `min` takes several to be careful about NaN. */
export function lesser(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmin(f64x2.splat(a), f64x2.splat(b)), 0);
}

export function greater(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmax(f64x2.splat(a), f64x2.splat(b)), 0);
}
