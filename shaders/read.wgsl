// Writes powers [B,T,N], and then for each scenario whether it has converged and its rounds. An item is a quad of a row.

@group(0) @binding(1) var<storage> state: array<vec4u>;
@group(0) @binding(2) var<storage> candidates: array<Candidate>;
// Tally in shared/convergence.wgsl.
@group(0) @binding(3) var<storage> tally: array<vec2u>;
@group(0) @binding(4) var<storage, read_write> reading: array<u32>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let cell = cellOf(job.firstItem + id.x, job.quads);
  let scenario = cell.row / job.tones;
  if (job.firstItem + id.x >= job.endItem) | (scenario >= job.scenarios) {
    return;
  }
  let power = state[stateRow(cell.row) + offsetOf(POWER, cell.part)];
  for (var i = 0u; i < QUAD; i++) {
    if 4u * cell.part + i < job.users {
      reading[cell.row * job.users + 4u * cell.part + i] = power[i];
    }
  }
  if (cell.part == 0u) & (cell.row % job.tones == 0u) {
    let end = job.scenarios * job.tones * job.users;
    reading[end + scenario] = candidates[scenario].converged;
    reading[end + job.scenarios + scenario] = tally[1u + scenario].x;
  }
}
