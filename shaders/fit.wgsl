// Moves powers onto masks and budgets, and shares out what is left. An item is a quad of a candidate.
#import shared/selection
#import shared/candidate
#import shared/sums

@group(0) @binding(4) var<storage, read_write> state: array<vec4f>;
@group(0) @binding(5) var<storage> bounds: array<vec4f>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let member = memberOf(id.x);
  let candidate = member.item / job.quads;
  let quad = member.item % job.quads;
  let scenario = candidate / job.size;
  let tones = select(0u, job.tones, member.hasItem & isSelected(scenario));

  var spent = vec4f();
  var room = vec4f();
  var inUse = vec4f();
  var open = vec4f();
  for (var t = member.rank; t < tones; t += job.team) {
    let mask = bounds[boundsRow(scenario * job.tones + t) + offsetOf(MASK, quad)];
    let power = min(state[stateRow(candidate * job.tones + t) + offsetOf(POWER, quad)], mask);
    spent += power;
    room += mask - power;
    inUse += min(mask - power, power);
    open += vec4f(mask > vec4f());
  }
  spent = teamSum(spent);
  room = teamSum(room);
  inUse = teamSum(inUse);
  open = teamSum(open);

  let budget = termOf(scenario, ALLOWANCE, quad) * f32(job.tones);
  let left = max(budget - spent, vec4f());
  let shrink = select(vec4f(1.0), budget / max(spent, vec4f(TINY)), spent > budget);
  let missing = select(vec4f(), left, isExact(scenario, quad));
  let fitsInUse = inUse >= missing;
  let share = missing / max(max(missing, select(room, inUse, fitsInUse)), vec4f(TINY));
  let spare = (left - missing) / max(open, vec4f(1.0));
  for (var t = member.rank; t < tones; t += job.team) {
    let at = stateRow(candidate * job.tones + t);
    let mask = bounds[boundsRow(scenario * job.tones + t) + offsetOf(MASK, quad)];
    let power = min(state[at + offsetOf(POWER, quad)], mask) * shrink;
    let free = mask - power;
    state[at + offsetOf(POWER, quad)] = min(mask, power + share * select(free, min(free, power), fitsInUse));
    state[at + offsetOf(SPARE, quad)] = select(vec4f(), spare, mask > vec4f());
  }
}
