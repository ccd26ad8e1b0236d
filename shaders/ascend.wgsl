// A round. An item is a pair of tones of a live candidate.
#import shared/two-segments
#import shared/visit

// As converge.wgsl leaves it.
struct Live {
  counts: array<u32, 2>,
  visits: u32,
  rounds: array<Round, MOST_ROUNDS_AT_ONCE>,
  list: array<u32>,
}

@group(0) @binding(1) var<storage> live: Live;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
  // The host dispatches as many items as there may be. An indirect dispatch would cost Dawn more than this exit does.
  round = live.rounds[job.place];
  let firstItem = job.firstItem + group.x * TEAMS;
  let endItem = min(job.endItem, live.counts[job.turn] * live.rounds[job.place].pairs);
  if firstItem >= endItem {
    return;
  }
  takeSeat(index);
  let item = min(firstItem + seat / TEAM, endItem - 1u);
  visitPair(visitOf(live.list[item / round.pairs], item % round.pairs, firstItem + seat / TEAM < endItem));
}
