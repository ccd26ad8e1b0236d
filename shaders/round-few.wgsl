// A round for few users: one invocation visits a pair, and its neighbours visit the same pair of other lanes.

fn teamSum(part: vec2f) -> vec2f {
  return part;
}

fn teamShare(value: vec4f, owner: u32, owns: bool) -> vec4f {
  return value;
}

fn teamBarrier() {}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let visit = visitOf(job.firstItem + id.x, 0u);
  if visit.isLive {
    visitPair(visit);
  }
}
