// What a candidate is worth under the terms, for four users at a time. The twin of reference/candidate.ts.
#import shared/log1p

const WEIGHT = 0u;
const PRICE = 1u;
const ALLOWANCE = 2u;
const EXACT = 3u;

// [B, term, quad].
@group(0) @binding(2) var<storage> terms: array<vec4f>;

fn termAt(scenario: u32, term: u32, quad: u32) -> u32 {
  return (4u * scenario + term) * job.quads + quad;
}

fn termOf(scenario: u32, term: u32, quad: u32) -> vec4f {
  return terms[termAt(scenario, term, quad)];
}

fn isExact(scenario: u32, quad: u32) -> vec4<bool> {
  return termOf(scenario, EXACT, quad) > vec4f();
}

fn natsOf(power: vec4f, interference: vec4f) -> vec4f {
  let sinr = power / interference;
  return log1p(select(sinr, min(sinr, vec4f(job.maxSinr)), isCapped()));
}

fn valueOf(scenario: u32, quad: u32, power: vec4f, interference: vec4f) -> f32 {
  return total(termOf(scenario, WEIGHT, quad) * natsOf(power, interference) - termOf(scenario, PRICE, quad) * power);
}

fn limitOf(exact: vec4<bool>, mask: vec4f, interference: vec4f) -> vec4f {
  return select(min(mask, job.maxSinr * interference), mask, exact | vec4(!isCapped()));
}

// The weighted nats that users lose for a unit more interference. A stake is weight × sensitivity × power.
fn harmOf(stake: vec4f, interference: vec4f, power: vec4f) -> vec4f {
  return stake / (interference * (interference + power));
}
