// The test after a round, and what is kept of it. The kernel binds `state`.
#import shared/objective
#import shared/round

struct Live {
  // The candidates in `list`. One count is job.turn's, and converge.wgsl makes the other.
  counts: array<atomic<u32>, 2>,
  // The rounds run in this ascent, summed over candidates.
  visits: atomic<u32>,
  // Those that the host has queued together.
  rounds: array<Round, MOST_ROUNDS_AT_ONCE>,
  list: array<u32>,
}

// Of a scenario.
struct RoundsRun {
  count: atomic<u32>,
  last: atomic<u32>,
}

@group(0) @binding(3) var<storage, read_write> live: Live;
@group(0) @binding(6) var<storage, read_write> rounds: array<RoundsRun>;
@group(0) @binding(7) var<storage, read_write> candidates: array<Candidate>;

fn hasConverged(before: f32, objective: f32) -> bool {
  let change = objective - before;
  let gain = select(change, abs(change), round.isSettling != 0u);
  return (round.isTested != 0u) & (gain <= job.tolerance * abs(objective));
}

// A scenario's round counts once, for the first of its candidates to end the round of that `number`.
fn endRound(candidate: u32, number: u32, outcome: Candidate) {
  candidates[candidate] = outcome;
  atomicAdd(&live.visits, 1u);
  if atomicMax(&rounds[candidate / job.size].last, number) < number {
    atomicAdd(&rounds[candidate / job.size].count, 1u);
  }
}
