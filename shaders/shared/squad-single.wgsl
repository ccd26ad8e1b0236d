// Squads of one, for devices without subgroups.

struct Seat {
  @builtin(local_invocation_index) index: u32,
}

fn rankOf(seat: Seat) -> u32 {
  return seat.index;
}

fn squadSum(part: vec2f) -> vec2f {
  return part;
}

fn squadShare(value: vec4f, owner: u32) -> vec4f {
  return value;
}
