// Runs of rounds, and the test for convergence: the twin of reference/index.ts.
import { Ascent, visit } from './ascent';

/** A block of lanes should stay in the second-level cache through all its rounds. */
const BLOCK_BYTES: usize = 256 * 1024;

/** Each round is described by four float64. The tolerance is negative if the round measures nothing. */
const PAIRS: usize = 0;
const CEILING: usize = 8;
const APPROXIMATIONS: usize = 16;
const TOLERANCE: usize = 24;
const ROUND_BYTES: usize = 32;

function objectiveOf(ascent: Ascent, lane: usize): f64 {
  let sum: f64 = 0;
  for (let at = ascent.value + lane * ascent.levelTones * 4, end = at + ascent.levelTones * 4; at < end; at += 4) {
    sum += load<f32>(at);
  }
  return sum;
}

/** Counts a round for `count` active lanes, and takes those that it found converged off the list. Returns how many stay. */
export function review(ascent: Ascent, active: usize, count: usize, tolerance: f64): usize {
  let kept: usize = 0;
  for (let i: usize = 0; i < count; i++) {
    const lane = load<usize>(active + i * 4);
    store<u32>(ascent.rounds + lane * 4, load<u32>(ascent.rounds + lane * 4) + 1);
    if (tolerance >= 0) {
      const objective = objectiveOf(ascent, lane);
      store<bool>(ascent.converged + lane, objective - load<f64>(ascent.measured + lane * 8) <= tolerance * objective);
      store<f64>(ascent.measured + lane * 8, objective);
    }
    if (!load<bool>(ascent.converged + lane)) store<usize>(active + kept++ * 4, lane);
  }
  return kept;
}

/** Runs and reviews the rounds on one thread, for a block of lanes at a time. Returns how many lanes stay active. */
export function advance(
  scratch: usize,
  ascent: Ascent,
  active: usize,
  count: usize,
  rounds: usize,
  roundCount: usize,
): usize {
  const pairsEach = (ascent.levelTones + 1) >> 1;
  const blockLanes = max<usize>(1, BLOCK_BYTES / 4 / ascent.levelTones / ascent.users / (ascent.users + 5));
  let kept: usize = 0;
  for (let first: usize = 0; first < count; first += blockLanes) {
    const block = active + first * 4;
    let lanes = min(blockLanes, count - first);
    for (let round = rounds; round < rounds + roundCount * ROUND_BYTES && lanes > 0; round += ROUND_BYTES) {
      const tolerance = load<f64>(round, TOLERANCE);
      const pairs = usize(load<f64>(round, PAIRS));
      const ceiling = f32(load<f64>(round, CEILING));
      visit(
        0,
        lanes * pairsEach,
        scratch,
        ascent,
        block,
        pairs,
        ceiling,
        i32(load<f64>(round, APPROXIMATIONS)),
        tolerance >= 0,
      );
      lanes = review(ascent, block, lanes, tolerance);
    }
    memory.copy(active + kept * 4, block, lanes * 4);
    kept += lanes;
  }
  return kept;
}
