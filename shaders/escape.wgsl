// Makes each candidate a changed copy of its scenario's one. An item is a row.
#import shared/candidate
#import shared/selection
#import shared/variables

struct Escape {
  shift: f32,
  silence: f32,
  raise: f32,
  isRanked: f32,
  others: f32,
  first: f32,
  stride: f32,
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

// The weak user whose value alone is the `rank`-th highest, of equals the first. Each pass finds the next after the last.
fn findRanked(scenario: u32, there: u32, masks: u32, rank: u32) -> u32 {
  var lastValue = 0.0;
  var last = NONE;
  for (var passed = 0u; passed <= rank; passed++) {
    var highest = -1.0;
    var best = NONE;
    for (var quad = 0u; quad < job.quads; quad++) {
      let mask = bounds[masks + offsetOf(MASK, quad)];
      let value = termOf(scenario, WEIGHT, quad) * natsOf(min(vec4f(1.0), mask), bounds[masks + offsetOf(NOISE, quad)]);
      let users = usersOf(quad);
      let isLater = vec4(passed == 0u) | (value < vec4f(lastValue)) | ((value == vec4f(lastValue)) & (users > vec4u(last)));
      let left = select(vec4f(-1.0), value, isLater & (isWeak(source[there + offsetOf(POWER, quad)], mask) > vec4u()));
      let top = max(max(left.x, left.y), max(left.z, left.w));
      let first = select(vec4u(NONE), users, left == vec4f(top));
      best = select(best, min(min(first.x, first.y), min(first.z, first.w)), top > highest);
      highest = max(highest, top);
    }
    lastValue = highest;
    last = best;
  }
  return last;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let row = job.firstItem + id.x;
  let scenario = row / (job.size * job.tones);
  if (row >= job.endItem) | !isSelected(scenario) {
    return;
  }
  let t = row % job.tones;
  var escape = escapes[row / job.tones % job.size];
  if t % u32(escape.stride) != u32(escape.first) {
    escape = Escape(0.0, -1.0, -1.0, 0.0, 1.0, 0.0, 1.0);
  }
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
  var raised = placeOf(escape.raise, t, weak);
  var ranked = NONE;
  if (escape.isRanked > 0.0) & (raised != NONE) {
    ranked = findRanked(scenario, there, masks, placeOf(escape.raise, 0u, weak));
    raised = NONE;
  }

  loud = 0u;
  weak = 0u;
  for (var quad = 0u; quad < job.quads; quad++) {
    let power = source[there + offsetOf(POWER, quad)];
    let weakHere = isWeak(power, bounds[masks + offsetOf(MASK, quad)]);
    let kept = select(power * escape.others, vec4f(), isAt(silenced, loud, isLoud(power)));
    state[here + offsetOf(POWER, quad)] = select(kept, vec4f(escape.stride), isAt(raised, weak, weakHere) | (usersOf(quad) == vec4u(ranked)));
    if isCapped() {
      copyColumn(here, there, SENSITIVITY, quad);
    }
    loud += countOf(isLoud(power));
    weak += countOf(weakHere);
  }
}
