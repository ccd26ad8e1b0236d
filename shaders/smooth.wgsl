// Finds the scenarios whose sampled tones resemble those that stand for them. The twin of isSmooth in reference/normalise.ts.
#import shared/log1p
#import shared/one-segment
#import shared/unlike

// job.count places: a tone, the tone that stands for it, a receiver and another user.
@group(0) @binding(1) var<storage> sample: array<vec4u>;
@group(0) @binding(3) var<storage> bounds: array<vec4f>;
// Noise, mask and coupling, [B, place, 2].
@group(0) @binding(4) var<storage, read_write> sampled: array<vec4f>;
// After the first word, 1 for each smooth scenario.
@group(0) @binding(5) var<storage, read_write> findings: array<u32>;

// An item is a vector of `sampled`.
@compute @workgroup_size(WORKGROUP)
fn collect(@builtin(global_invocation_id) id: vec3u) {
  let item = job.firstItem + id.x;
  let place = sample[item / 2u % job.count];
  let row = item / 2u / job.count * job.tones + select(place.x, place.y, item % 2u == 1u);
  if (item >= job.endItem) | (row < job.firstRow) | (row >= job.endRow) {
    return;
  }
  let quad = place.z / 4u;
  let i = place.z % 4u;
  let coupling = crossOf(0u, gainsRow(row, job.firstRow), place.w, quad)[i];
  sampled[item] = vec4f(
    bounds[boundsRow(row) + offsetOf(NOISE, quad)][i],
    bounds[boundsRow(row) + offsetOf(MASK, quad)][i],
    select(0.0, coupling, coupling >= LEAST_CROSS),
    0.0,
  );
}

// An item is a scenario.
@compute @workgroup_size(WORKGROUP)
fn judge(@builtin(global_invocation_id) id: vec3u) {
  let scenario = job.firstItem + id.x;
  if scenario >= job.endItem {
    return;
  }
  var present = vec4f();
  var unlike = vec4f();
  var nats = 0.0;
  var error = 0.0;
  for (var i = scenario * job.count; i < (scenario + 1u) * job.count; i++) {
    let here = sampled[2u * i];
    let there = sampled[2u * i + 1u];
    present += vec4f(here + there > vec4f());
    unlike += vec4f(isUnlike(here, there));
    let alone = log1p(vec4f(min(here.y, 1.0) / here.x, min(there.y, 1.0) / there.x, 0.0, 0.0));
    nats += alone.x;
    error += abs(alone.x - alone.y);
  }
  findings[1u + scenario] = u32(all(unlike <= MOST_UNLIKE_SHARE * (present + 1.0)) & (error <= MOST_RATE_ERROR * nats));
}
