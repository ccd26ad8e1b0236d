// A round. An item is a pair of tones of a candidate. Workgroups that have no live one leave at once.
#import shared/selection
#import shared/two-segments
#import shared/visit

@group(0) @binding(7) var<storage> candidates: array<Candidate>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
  round = job.rounds[0];
  takeSeat(index);
  let dealt = job.firstItem + group.x * TEAMS + seat / TEAM;
  let item = min(dealt, job.endItem - 1u);
  let candidate = item / round.pairs;
  let isLive = (dealt == item) & isSelected(candidate / job.size) & (candidates[candidate].converged == 0u);
  visitPair(visitOf(candidate, item % round.pairs, isLive));
}
