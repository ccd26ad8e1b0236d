// Squads of 2^SHUFFLES neighbours in a subgroup.

struct Seat {
  @builtin(subgroup_invocation_id) inSubgroup: u32,
  @builtin(subgroup_size) subgroupSize: u32,
}

var<workgroup> ranksTaken: atomic<u32>;
var<private> squadStart: u32;

// WGSL does not say how local_invocation_index maps to subgroups, so each subgroup draws a run of ranks.
fn rankOf(seat: Seat) -> u32 {
  var first = 0u;
  if seat.inSubgroup == 0u {
    first = atomicAdd(&ranksTaken, seat.subgroupSize);
  }
  squadStart = seat.inSubgroup / SQUAD * SQUAD;
  return subgroupBroadcast(first, 0u) + seat.inSubgroup;
}

fn squadSum(part: vec2f) -> vec2f {
  var sum = part;
  for (var bit = 0u; bit < SHUFFLES; bit++) {
    sum += subgroupShuffleXor(sum, 1u << bit);
  }
  return sum;
}

fn squadShare(value: vec4f, owner: u32) -> vec4f {
  return subgroupShuffle(value, squadStart + owner);
}
