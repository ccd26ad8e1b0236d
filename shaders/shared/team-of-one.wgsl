// What team.wgsl comes to when one invocation visits a pair. It has no barriers, so any invocation may leave early.

fn joinTeam(invocation: u32, isLive: bool) -> bool {
  return isLive;
}

fn teamSum(part: vec2f, isWanted: bool) -> vec2f {
  return part;
}

fn teamShare(value: vec4f, owns: bool) -> vec4f {
  return value;
}

fn teamBarrier() {}
