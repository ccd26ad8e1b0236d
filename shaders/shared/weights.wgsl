// The bits of each weight, [lane, block]. The sign bit marks a user that must spend its whole budget.
@group(0) @binding(3) var<storage> weights: array<vec4u>;

const EXACT_BIT = 0x80000000u;

fn weightsOf(lane: u32, block: u32) -> vec4f {
  return bitcast<vec4f>(weights[lane * job.blocks + block] & vec4u(~EXACT_BIT));
}

// The weighted nats that users lose for a unit more interference. A stake is weight × care × power.
fn harm(stake: vec4f, interference: vec4f, power: vec4f) -> vec4f {
  return stake / (interference * (interference + power));
}
