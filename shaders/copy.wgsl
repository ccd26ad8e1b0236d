// Copies a buffer, to measure the bandwidth that a kernel can reach. An item is a block.

@group(0) @binding(1) var<storage> source: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> destination: array<vec4f>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let item = job.firstItem + id.x;
  if item < job.endItem {
    destination[item] = source[item];
  }
}
