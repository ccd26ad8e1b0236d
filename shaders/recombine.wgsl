// Gives each tone the variables that do best on it, net of the budgets' prices. An item is a row.
#import shared/selection
#import shared/variables

@group(0) @binding(6) var<storage> best: array<vec4f>;
@group(0) @binding(7) var<storage> multipliers: array<vec4f>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let row = job.firstItem + id.x;
  let scenario = row / job.tones;
  if (row >= job.endItem) | !isSelected(scenario) {
    return;
  }
  let here = stateRow(row);

  // Each is measured against `best`, so that a copy of that tone ties with it exactly.
  var chosen = NONE;
  var highest = 0.0;
  for (var i = 0u; i < job.sourceSize; i++) {
    let there = stateRow((scenario * job.sourceSize + i) * job.tones + row % job.tones);
    var gain = source[there + valueOffset()].x - best[here + valueOffset()].x;
    for (var quad = 0u; quad < job.quads; quad++) {
      let more = source[there + offsetOf(POWER, quad)] - best[here + offsetOf(POWER, quad)];
      gain -= total(multipliers[scenario * job.quads + quad] * more);
    }
    chosen = select(chosen, there, gain > highest);
    highest = max(highest, gain);
  }

  for (var quad = 0u; quad < job.quads; quad++) {
    if chosen != NONE {
      copyVariables(here, chosen, quad);
    } else {
      state[here + offsetOf(POWER, quad)] = best[here + offsetOf(POWER, quad)];
      if isCapped() {
        state[here + offsetOf(SENSITIVITY, quad)] = best[here + offsetOf(SENSITIVITY, quad)];
      }
    }
  }
}
