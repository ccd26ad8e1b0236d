// Tests the candidates that have just run a round. An item is a candidate.
#import shared/convergence

@group(0) @binding(4) var<storage> state: array<vec4f>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  round = job.rounds[0];
  let member = memberOf(id.x);
  let before = candidates[member.item];
  let isLive = member.hasItem & isSelected(member.item / job.size) & (before.converged == 0u);
  let objective = objectiveOf(member, isLive);
  storageBarrier();
  if isLive & (member.rank == 0u) {
    endRound(member.item, objective, hasConverged(before.objective, objective));
  }
}
