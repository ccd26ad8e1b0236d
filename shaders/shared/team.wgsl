// How the TEAM invocations that visit a pair talk to each other. A workgroup has TEAMS teams.

var<workgroup> liveTeams: array<u32, TEAMS>;
var<workgroup> parts: array<vec2f, WORKGROUP>;
var<workgroup> notices: array<vec4f, TEAMS>;
var<private> seat: u32;

// Whether any team of the workgroup is live. If one is, all must take part in its barriers.
fn joinTeam(invocation: u32, isLive: bool) -> bool {
  seat = invocation % WORKGROUP;
  if seat % TEAM == 0u {
    liveTeams[seat / TEAM] = u32(isLive);
  }
  let teams = workgroupUniformLoad(&liveTeams);
  var count = 0u;
  for (var team = 0u; team < TEAMS; team++) {
    count += teams[team];
  }
  return count > 0u;
}

// Between two calls comes a teamShare, whose barrier keeps the second from writing too early.
fn teamSum(part: vec2f, isWanted: bool) -> vec2f {
  parts[seat] = part;
  workgroupBarrier();
  var sum = vec2f();
  if isWanted {
    for (var member = 0u; member < TEAM; member++) {
      sum += parts[seat / TEAM * TEAM + member];
    }
  }
  return sum;
}

// The value of the one member that `owns` it.
fn teamShare(value: vec4f, owns: bool) -> vec4f {
  if owns {
    notices[seat / TEAM] = value;
  }
  workgroupBarrier();
  return notices[seat / TEAM];
}

fn teamBarrier() {
  storageBarrier();
}
