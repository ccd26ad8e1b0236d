// Lists the candidates that go on, after testing them if job.round has just run. An item is a candidate.
// The order of the list varies, and no candidate's numbers depend on it.
#import shared/convergence
#import shared/selection

@group(0) @binding(4) var<storage> state: array<vec4f>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if job.firstItem + id.x == 0u {
    atomicStore(&live.counts[job.turn], 0u);
  }
  let member = memberOf(id.x);
  let before = candidates[member.item];
  let isLive = member.hasItem & isSelected(member.item / job.size) & (before.converged == 0u);
  let objective = objectiveOf(member, isLive & (job.round > 0u));
  storageBarrier();
  if !isLive | (member.rank > 0u) {
    return;
  }

  if job.round > 0u {
    round = live.rounds[job.place];
    let converged = hasConverged(before.objective, objective);
    endRound(member.item, job.round, Candidate(objective, u32(converged)));
    if converged {
      return;
    }
  }
  live.list[atomicAdd(&live.counts[1u - job.turn], 1u)] = member.item;
}
