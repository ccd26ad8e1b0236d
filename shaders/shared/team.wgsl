// The TEAM invocations that visit a pair have consecutive seats. A workgroup has TEAMS teams.

var<workgroup> liveTeams: array<u32, TEAMS>;

// Whether any team of the workgroup is live. If one is, all must take part in its barriers.
fn joinTeam(isLive: bool) -> bool {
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

fn teamBarrier() {
  storageBarrier();
}
