// Writes the powers as the first [L,T,N] array of a reading. An item is a cell.

@group(0) @binding(4) var<storage> state: array<vec4f>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if job.firstItem + id.x >= job.endItem {
    return;
  }
  let cell = cellOf(job.firstItem + id.x);
  scatter(rowOf(cell, 0u), cell.block, state[stateOf(cell.place, cell.lane) + fieldOffset(POWER, cell.block)]);
}
