// Makes each candidate a changed copy of its scenario's one. An item is a row.
#import shared/selection
#import shared/variables

const WEAK = 0.5;

struct Escape {
  shift: f32,
  silence: f32,
  raise: f32,
  others: f32,
}

@group(0) @binding(6) var<storage> bounds: array<vec4f>;
@group(0) @binding(7) var<storage> escapes: array<Escape>;

fn isLoud(power: vec4f) -> vec4u {
  return vec4u(power > vec4f(QUIET));
}

fn isWeak(power: vec4f, mask: vec4f) -> vec4u {
  return vec4u(power < WEAK * min(vec4f(1.0), mask));
}

// The place among the eligible users of the one whose turn it is.
fn placeOf(turn: f32, t: u32, eligible: u32) -> u32 {
  return select((u32(max(turn, 0.0)) + t) % max(eligible, 1u), NONE, turn < 0.0);
}

// Whether each user of a quad is the eligible one at `place`, when `before` are eligible in earlier quads.
fn isAt(place: u32, before: u32, eligible: vec4u) -> vec4<bool> {
  let places = before + vec4u(0u, eligible.x, eligible.x + eligible.y, eligible.x + eligible.y + eligible.z);
  return (eligible > vec4u()) & (places == vec4u(place));
}

fn countOf(eligible: vec4u) -> u32 {
  return eligible.x + eligible.y + eligible.z + eligible.w;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let row = job.firstItem + id.x;
  let scenario = row / (job.size * job.tones);
  if (row >= job.endItem) | !isSelected(scenario) {
    return;
  }
  let t = row % job.tones;
  let escape = escapes[row / job.tones % job.size];
  let shifted = i32(t) - i32(escape.shift);
  let here = stateRow(row);
  let there = stateRow(scenario * job.tones + select(t, u32(shifted), (shifted >= 0) & (shifted < i32(job.tones))));
  let masks = boundsRow(scenario * job.tones + t);

  var loud = 0u;
  var weak = 0u;
  for (var quad = 0u; quad < job.quads; quad++) {
    let power = source[there + offsetOf(POWER, quad)];
    loud += countOf(isLoud(power));
    weak += countOf(isWeak(power, bounds[masks + offsetOf(MASK, quad)]));
  }
  let silenced = placeOf(escape.silence, t, loud);
  let raised = placeOf(escape.raise, t, weak);

  loud = 0u;
  weak = 0u;
  for (var quad = 0u; quad < job.quads; quad++) {
    let power = source[there + offsetOf(POWER, quad)];
    let weakHere = isWeak(power, bounds[masks + offsetOf(MASK, quad)]);
    let kept = select(power * escape.others, vec4f(), isAt(silenced, loud, isLoud(power)));
    state[here + offsetOf(POWER, quad)] = select(kept, vec4f(1.0), isAt(raised, weak, weakHere));
    if isCapped() {
      copyColumn(here, there, SENSITIVITY, quad);
    }
    loud += countOf(isLoud(power));
    weak += countOf(weakHere);
  }
}
