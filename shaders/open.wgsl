// Sets up the state from an upload of power [L,T,N] and spare [L,N]. An item is a cell.

@group(0) @binding(4) var<storage, read_write> state: array<vec4f>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if job.firstItem + id.x >= job.endItem {
    return;
  }
  let cell = cellOf(job.firstItem + id.x);
  let gains = gainsOfCell(cell);
  let power = rowOf(cell, 0u);
  let spare = (job.lanes * job.levelTones + cell.lane) * job.users;

  var interference = gainsAt(0u, gains + noiseOffset(cell.block));
  for (var n = 0u; n < job.users; n++) {
    interference += gainsAt(0u, gains + columnOffset(n, cell.block)) * flat[power + n];
  }

  let at = stateOf(cell.place, cell.lane);
  state[at + fieldOffset(POWER, cell.block)] = gather(power, 1u, cell.block, 0.0);
  state[at + fieldOffset(INTERFERENCE, cell.block)] = interference;
  state[at + fieldOffset(SPARE, cell.block)] = gather(spare, 1u, cell.block, 0.0);
  if job.maxSinr > 0.0 {
    state[at + fieldOffset(CARE, cell.block)] = vec4f(1.0);
  }
}
