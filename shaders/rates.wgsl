// Each user's sums over the tones. An item is a quad of a scenario.
#import shared/candidate
#import shared/sums

@group(0) @binding(4) var<storage> state: array<vec4f>;
@group(0) @binding(5) var<storage> bounds: array<vec4f>;
// Nats, slope, spent and free, each [B, quad].
@group(0) @binding(6) var<storage, read_write> sums: array<vec4f>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let member = memberOf(id.x);
  let scenario = member.item / job.quads;
  let quad = member.item % job.quads;
  let exact = isExact(scenario, quad);

  var found = array<vec4f, QUAD>();
  for (var t = member.rank; t < job.tones; t += job.team) {
    let row = scenario * job.tones + t;
    let power = state[stateRow(row) + offsetOf(POWER, quad)];
    let interference = state[stateRow(row) + offsetOf(INTERFERENCE, quad)];
    let limit = limitOf(exact, bounds[boundsRow(row) + offsetOf(MASK, quad)], interference);
    found[0] += natsOf(power, interference);
    found[1] += select(vec4f(), power / (interference + power), (power < job.maxSinr * interference) | vec4(!isCapped()));
    found[2] += power;
    found[3] += vec4f((power > vec4f()) & (power < AT_LIMIT * limit));
  }
  for (var i = 0u; i < QUAD; i++) {
    let sum = teamSum(found[i]);
    if member.hasItem & (member.rank == 0u) {
      sums[i * job.scenarios * job.quads + member.item] = sum;
    }
  }
}
