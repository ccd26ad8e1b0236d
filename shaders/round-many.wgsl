// A round for many users: a team of up to a workgroup visits a pair, with its members across the victims.
//
// A workgroup has TEAMS teams, each of SQUADS squads of SQUAD invocations. A squad lies inside a subgroup and talks by
// shuffles, and squads talk through workgroup memory. Without subgroups SQUAD is 1.

var<workgroup> liveTeams: array<u32, TEAMS>;
var<workgroup> squadSums: array<vec2f, TEAMS * SQUADS>;
var<workgroup> notices: array<vec4f, TEAMS>;
var<private> rank: u32;

// Between two calls comes a teamShare, whose barrier keeps the second from writing too early.
fn teamSum(part: vec2f) -> vec2f {
  let ours = squadSum(part);
  if SQUADS == 1u {
    return ours;
  }
  if rank % SQUAD == 0u {
    squadSums[rank / SQUAD] = ours;
  }
  workgroupBarrier();
  var sum: vec2f;
  for (var squad = 0u; squad < SQUADS; squad++) {
    sum += squadSums[rank / TEAM * SQUADS + squad];
  }
  return sum;
}

fn teamShare(value: vec4f, owner: u32, owns: bool) -> vec4f {
  if SQUADS == 1u {
    return squadShare(value, owner);
  }
  if owns {
    notices[rank / TEAM] = value;
  }
  workgroupBarrier();
  return notices[rank / TEAM];
}

fn teamBarrier() {
  storageBarrier();
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, seat: Seat) {
  rank = rankOf(seat);
  let visit = visitOf(job.firstItem + group.x * TEAMS + rank / TEAM, rank % TEAM);
  if visit.member == 0u {
    liveTeams[rank / TEAM] = u32(visit.isLive);
  }
  let live = workgroupUniformLoad(&liveTeams);
  var count = 0u;
  for (var team = 0u; team < TEAMS; team++) {
    count += live[team];
  }
  if count > 0u {
    visitPair(visit);
  }
}
