// The weighted nats of each tone, [L,T], with each row padded by zeros to a multiple of VALUE_RUN.
@group(0) @binding(9) var<storage, read_write> values: array<f32>;

fn valueOffset(lane: u32, place: u32) -> u32 {
  return lane * job.valueRuns * VALUE_RUN + place;
}

// WGSL has no log1p, and its log may lose all relative accuracy near 1. There this sums the series of 2 atanh.
fn log1p(x: vec4f) -> vec4f {
  let z = x / (2.0 + x);
  let q = z * z;
  let series = z * (2.0 + q * (2.0 / 3.0 + q * (2.0 / 5.0 + q * (2.0 / 7.0 + q * (2.0 / 9.0 + q * (2.0 / 11.0))))));
  return select(log(1.0 + x), series, x < vec4f(0.75));
}

fn weightedNats(weight: vec4f, power: vec4f, interference: vec4f) -> f32 {
  let sinr = power / interference;
  return dot(weight, log1p(select(sinr, min(sinr, vec4f(job.maxSinr)), job.maxSinr > 0.0)));
}
