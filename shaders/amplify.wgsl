// The twin of reference/amplify.ts. An item is a scenario.
#import shared/selection
#import shared/candidate
#import shared/sums

@group(0) @binding(4) var<storage, read_write> state: array<vec4f>;
@group(0) @binding(5) var<storage> bounds: array<vec4f>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let member = memberOf(id.x);
  let scenario = member.item;
  let tones = select(0u, job.tones, member.hasItem & isSelected(scenario));
  var shares = vec4f();
  for (var quad = 0u; quad < job.quads; quad++) {
    var spent = vec4f();
    for (var t = member.rank; t < tones; t += job.team) {
      let row = scenario * job.tones + t;
      let power = state[stateRow(row) + offsetOf(POWER, quad)];
      shares = max(shares, power / max(bounds[boundsRow(row) + offsetOf(MASK, quad)], vec4f(TINY)));
      spent += power;
    }
    spent = teamSum(spent);
    let share = spent / max(termOf(scenario, ALLOWANCE, quad) * f32(job.tones), vec4f(TINY));
    shares = max(shares, select(share, sign(spent), termOf(scenario, PRICE, quad) > vec4f()));
  }
  shares = teamMax(shares);
  let fullest = max(max(shares.x, shares.y), max(shares.z, shares.w));
  for (var t = member.rank; t < select(0u, tones, (fullest > 0.0) & (fullest < 1.0)); t += job.team) {
    for (var quad = 0u; quad < job.quads; quad++) {
      state[stateRow(scenario * job.tones + t) + offsetOf(POWER, quad)] /= fullest;
    }
  }
}
