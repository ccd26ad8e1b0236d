// A team within one subgroup, whose members read each other's registers. A step then has no barrier.
enable subgroups;
#import shared/team

var<workgroup> seatsTaken: atomic<u32>;
var<private> lane: u32;

// WGSL does not say which invocations make up a subgroup, so each subgroup takes the next free seats.
fn takeSeat(index: u32) {
  let size = subgroupAdd(1u);
  lane = subgroupExclusiveAdd(1u);
  var first = 0u;
  if lane == 0u {
    first = atomicAdd(&seatsTaken, size);
  }
  seat = subgroupMax(first) + lane;
}

fn sumOfMembers(part: vec2f, wanting: u32) -> vec2f {
  var sum = part;
  for (var bit = 0u; bit < TEAM_BITS; bit++) {
    sum += subgroupShuffleXor(sum, 1u << bit);
  }
  return sum;
}

fn valueOfMember(value: vec4f, member: u32) -> vec4f {
  return subgroupShuffle(value, lane - lane % TEAM + member);
}
