// The twin of reference/contest.ts. An item is a scenario.
#import shared/candidate
#import shared/sums

@group(0) @binding(1) var<storage, read_write> selected: array<u32>;
@group(0) @binding(3) var<storage> candidates: array<Candidate>;
@group(0) @binding(5) var<storage> bounds: array<vec4f>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let member = memberOf(id.x);
  let scenario = member.item;
  var alone = 0.0;
  for (var t = member.rank; t < job.tones; t += job.team) {
    let row = boundsRow(scenario * job.tones + t);
    var highest = vec4f();
    for (var quad = 0u; quad < job.quads; quad++) {
      let power = min(vec4f(f32(job.users)), bounds[row + offsetOf(MASK, quad)]);
      highest = max(highest, termOf(scenario, WEIGHT, quad) * natsOf(power, bounds[row + offsetOf(NOISE, quad)]));
    }
    alone += max(max(highest.x, highest.y), max(highest.z, highest.w));
  }
  alone = teamSum(vec4f(alone)).x;
  if member.hasItem & (member.rank == 0u) & (alone < job.share * candidates[scenario].objective) {
    selected[scenario] = 0u;
  }
}
