// What a team comes to when one invocation visits a pair. It has no barriers, so any invocation may leave early.

fn takeSeat(index: u32) {
  seat = index;
}

fn joinTeam(isLive: bool) -> bool {
  return isLive;
}

fn sumOfMembers(part: vec2f, wanting: u32) -> vec2f {
  return part;
}

fn valueOfMember(value: vec4f, member: u32) -> vec4f {
  return value;
}

fn teamBarrier() {}
