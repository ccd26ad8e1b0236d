// The weighted nats of each tone. An item is a tone of a running lane, and lanes vary fastest.

@group(0) @binding(4) var<storage> state: array<vec4f>;
@group(0) @binding(6) var<storage> order: array<u32>;
// [L,T], with each row padded by zeros to a multiple of VALUE_RUN.
@group(0) @binding(7) var<storage, read_write> values: array<f32>;

// WGSL has no log1p, and its log may lose all relative accuracy near 1. There this sums the series of 2 atanh.
fn log1p(x: vec4f) -> vec4f {
  let z = x / (2.0 + x);
  let q = z * z;
  let series = z * (2.0 + q * (2.0 / 3.0 + q * (2.0 / 5.0 + q * (2.0 / 7.0 + q * (2.0 / 9.0 + q * (2.0 / 11.0))))));
  return select(log(1.0 + x), series, x < vec4f(0.75));
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let item = job.firstItem + id.x;
  if item >= job.endItem {
    return;
  }
  let lane = order[item % job.running];
  let place = item / job.running;
  let at = stateOf(place, lane);

  var sum: vec4f;
  for (var block = 0u; block < job.blocks; block++) {
    let sinr = state[at + fieldOffset(POWER, block)] / state[at + fieldOffset(INTERFERENCE, block)];
    sum += weightsOf(lane, block) * log1p(select(sinr, min(sinr, vec4f(job.maxSinr)), job.maxSinr > 0.0));
  }
  let runs = (job.levelTones + VALUE_RUN - 1u) / VALUE_RUN;
  values[lane * runs * VALUE_RUN + place] = (sum.x + sum.y) + (sum.z + sum.w);
}
