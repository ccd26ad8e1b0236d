// Writes the values for a reading. An item is a tone of a lane, and lanes vary fastest.

@group(0) @binding(4) var<storage> state: array<vec4f>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let item = job.firstItem + id.x;
  if item >= job.endItem {
    return;
  }
  let lane = item % job.lanes;
  let place = item / job.lanes;
  let at = stateOf(place, lane);

  var sum = 0.0;
  for (var block = 0u; block < job.blocks; block++) {
    let power = state[at + fieldOffset(POWER, block)];
    sum += weightedNats(weightsOf(lane, block), power, state[at + fieldOffset(INTERFERENCE, block)]);
  }
  values[valueOffset(lane, place)] = sum;
}
