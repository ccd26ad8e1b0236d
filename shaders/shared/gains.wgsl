// The segments of gains that hold the first and the second tone of a pair. Nearly always they are one and the same.

@group(0) @binding(1) var<storage> firstGains: array<vec4f>;
@group(0) @binding(2) var<storage> secondGains: array<vec4f>;

fn gainsAt(side: u32, offset: u32) -> vec4f {
  if side == 0u {
    return firstGains[offset];
  }
  return secondGains[offset];
}
