// Gives each tone the variables of the coarse tone that stands for it. An item is a row.
#import shared/selection
#import shared/unlike
#import shared/variables

// Of all tones.
@group(0) @binding(6) var<storage> bounds: array<vec4f>;
// The coarse level's `tones`, and then its `nearest`.
@group(0) @binding(7) var<storage> level: array<u32>;

fn isOutlier(scenario: u32, k: u32) -> bool {
  if (k == 0u) | (k + 1u == job.tones) {
    return false;
  }
  let row = scenario * job.tones + k;
  var unlike = vec4f();
  for (var quad = 0u; quad < job.quads; quad++) {
    let offset = offsetOf(NOISE, quad);
    let own = bounds[boundsRow(row) + offset];
    unlike += vec4f(isUnlike(own, bounds[boundsRow(row - 1u) + offset]) & isUnlike(own, bounds[boundsRow(row + 1u) + offset]));
  }
  return 2.0 * total(unlike) > f32(job.users);
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let row = job.firstItem + id.x;
  let scenario = row / job.tones;
  if (row >= job.endItem) | !isSelected(scenario) {
    return;
  }
  var t = level[job.sourceTones + row % job.tones];
  if isOutlier(scenario, level[t]) {
    t = select(t - 1u, 1u, t == 0u) % job.sourceTones;
  }
  for (var quad = 0u; quad < job.quads; quad++) {
    copyVariables(stateRow(row), stateRow(scenario * job.sourceTones + t), quad);
  }
}
