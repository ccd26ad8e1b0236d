// The test after a round, and what is kept of it. The kernel binds `state`.
#import shared/objective
#import shared/selection

struct RoundsRun {
  count: atomic<u32>,
  last: atomic<u32>,
}

// The first two counts only grow, and only in rounds that the host will ask about.
struct Tally {
  // The rounds run, summed over candidates.
  visits: atomic<u32>,
  // The candidates that go on after job.reportedRound.
  live: atomic<u32>,
  scenarios: array<RoundsRun>,
}

@group(0) @binding(6) var<storage, read_write> tally: Tally;
@group(0) @binding(7) var<storage, read_write> candidates: array<Candidate>;

fn hasConverged(before: f32, objective: f32) -> bool {
  let change = objective - before;
  let gain = select(change, abs(change), round.isSettling != 0u);
  return (round.isTested != 0u) & (gain <= job.tolerance * abs(objective));
}

// A scenario's round counts once, for the first of its candidates to end it.
fn endRound(candidate: u32, objective: f32, converged: bool) {
  candidates[candidate] = Candidate(objective, u32(converged));
  if atomicMax(&tally.scenarios[candidate / job.size].last, round.number) < round.number {
    atomicAdd(&tally.scenarios[candidate / job.size].count, 1u);
  }
  if job.reportedRound > 0u {
    atomicAdd(&tally.visits, 1u);
    atomicAdd(&tally.live, u32((round.number == job.reportedRound) & !converged));
  }
}
