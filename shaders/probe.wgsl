// Kernels that measure the device.

@group(0) @binding(1) var<storage> source: array<vec4u>;
@group(0) @binding(2) var<storage, read_write> result: array<vec4u>;

// For the bandwidth that a kernel can reach. An item is a vector.
@compute @workgroup_size(WORKGROUP)
fn copy(@builtin(global_invocation_id) id: vec3u) {
  let item = job.firstItem + id.x;
  if item < job.endItem {
    result[item] = source[item];
  }
}

// Counts how many of job.count turns a loop really takes. The hash keeps a compiler from working that out.
@compute @workgroup_size(WORKGROUP)
fn loops(@builtin(global_invocation_id) id: vec3u) {
  var hash = source[0].x;
  var turns = 0u;
  for (; turns < job.count; turns++) {
    hash = (hash ^ (hash >> 7u)) * 0x9e3779b1u + turns;
  }
  if id.x == 0u {
    result[0] = vec4u(turns, hash, 0u, 0u);
  }
}
