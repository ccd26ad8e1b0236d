// Newton's method within a bracket, for the multipliers that spend four users' budgets.
#import shared/sums

struct Bracket {
  low: vec4f,
  high: vec4f,
  multiplier: vec4f,
  isDone: vec4<bool>,
}

var<workgroup> lastUnfinished: atomic<u32>;
var<workgroup> lastUnfinishedCopy: u32;

fn bracketOf(lowest: vec4f, highest: vec4f, guess: vec4f, isWanted: bool) -> Bracket {
  return Bracket(lowest, highest, max(lowest, min(guess, highest)), vec4(!isWanted));
}

// The multiplier overspends by `excess`, and Newton's step is `rise / slope`. `iteration` counts from 1.
fn narrowed(before: Bracket, iteration: u32, lowest: vec4f, excess: vec4f, tolerance: vec4f, rise: vec4f, slope: vec4f) -> Bracket {
  let isShort = excess < vec4f();
  let isDone = before.isDone | (abs(excess) <= tolerance) | (isShort & (before.multiplier <= lowest));
  let low = select(before.multiplier, before.low, isShort);
  let high = select(before.high, before.multiplier, isShort);
  let newton = before.multiplier + rise / max(slope, vec4f(TINY));
  let fallback = select((low + high) / 2.0, lowest, isShort & vec4(iteration == 1u));
  let next = select(fallback, newton, (slope > vec4f()) & (newton > low) & (newton < high));
  return Bracket(low, high, select(next, before.multiplier, isDone), isDone);
}

// A loop with barriers has to end for the whole workgroup at once.
fn isAnyUnfinished(bracket: Bracket, iteration: u32) -> bool {
  if !all(bracket.isDone) {
    atomicMax(&lastUnfinished, iteration);
  }
  workgroupBarrier();
  if seat == 0u {
    lastUnfinishedCopy = atomicLoad(&lastUnfinished);
  }
  return workgroupUniformLoad(&lastUnfinishedCopy) == iteration;
}
