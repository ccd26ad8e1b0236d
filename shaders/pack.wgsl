// Turns an upload of cross [rows,N,N], noise [rows,N] and mask [rows,N] into columns. An item is a block of a row.

@group(0) @binding(1) var<storage, read_write> gains: array<vec4f>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let item = job.firstItem + id.x;
  if item >= job.endItem {
    return;
  }
  let row = item / job.blocks;
  let block = item % job.blocks;
  let inChunk = job.firstRow + row;
  let at = gainsOf(inChunk % job.scenarioTones - job.segmentTone, inChunk / job.scenarioTones);

  for (var n = 0u; n < job.users; n++) {
    gains[at + columnOffset(n, block)] = gather(row * job.users * job.users + n, job.users, block, 0.0);
  }
  let noise = (job.rows * job.users + row) * job.users;
  gains[at + noiseOffset(block)] = gather(noise, 1u, block, 1.0);
  gains[at + maskOffset(block)] = gather(noise + job.rows * job.users, 1u, block, 0.0);
}
