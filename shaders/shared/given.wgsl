// Floats from the host, without padding.
@group(0) @binding(3) var<storage> given: array<f32>;

// One quad of row `row` of an array that is [rows,N].
fn givenQuad(row: u32, quad: u32) -> vec4f {
  let at = row * job.users + min(usersOf(quad), vec4u(job.users - 1u));
  return select(vec4f(), vec4f(given[at.x], given[at.y], given[at.z], given[at.w]), usersOf(quad) < vec4u(job.users));
}
