// One step of reference/toggle.ts. Between its two kernels, what each user's switch gains lies in the column SPARE.
#import shared/selection
#import shared/candidate
#import shared/one-segment

@group(0) @binding(4) var<storage, read_write> state: array<vec4f>;
@group(0) @binding(5) var<storage> bounds: array<vec4f>;

// `at` and `masks` are where the row starts, in `state` and in `bounds`.
fn toggled(scenario: u32, at: u32, masks: u32, quad: u32) -> vec4f {
  let power = state[at + offsetOf(POWER, quad)];
  let exact = isExact(scenario, quad);
  let limit = limitOf(exact, bounds[masks + offsetOf(MASK, quad)], state[at + offsetOf(INTERFERENCE, quad)]);
  let on = min(termOf(scenario, ALLOWANCE, quad), limit);
  return select(select(vec4f(), on, power < on / 2.0), power, exact);
}

// An item is a quad of a row.
@compute @workgroup_size(WORKGROUP)
fn weigh(@builtin(global_invocation_id) id: vec3u) {
  let cell = cellOf(job.firstItem + id.x, job.quads);
  let scenario = cell.row / (job.size * job.tones);
  let row = scenario * job.tones + cell.row % job.tones;
  if (job.firstItem + id.x >= job.endItem) | !isSelected(scenario) | (row < job.firstRow) | (row >= job.endRow) {
    return;
  }
  let at = stateRow(cell.row);
  let gains = gainsRow(row, job.firstRow);
  let present = state[at + offsetOf(POWER, cell.part)];
  let heard = state[at + offsetOf(INTERFERENCE, cell.part)];
  let sent = toggled(scenario, at, boundsRow(row), cell.part);
  let change = sent - present;
  var gain = termOf(scenario, WEIGHT, cell.part) * (natsOf(sent, heard) - natsOf(present, heard));
  gain -= termOf(scenario, PRICE, cell.part) * change;
  for (var victims = 0u; victims < job.quads; victims++) {
    let power = state[at + offsetOf(POWER, victims)];
    if all(power == vec4f()) {
      continue;
    }
    let interference = state[at + offsetOf(INTERFERENCE, victims)];
    let noise = bounds[boundsRow(row) + offsetOf(NOISE, victims)];
    let before = natsOf(power, interference);
    for (var i = 0u; i < QUAD; i++) {
      let column = crossOf(0u, gains, min(4u * cell.part + i, job.users - 1u), victims);
      gain[i] += total(termOf(scenario, WEIGHT, victims) * (natsOf(power, max(noise, interference + column * change[i])) - before));
    }
  }
  state[at + offsetOf(SPARE, cell.part)] = select(gain, vec4f(), change == vec4f());
}

// An item is a row.
@compute @workgroup_size(WORKGROUP)
fn choose(@builtin(global_invocation_id) id: vec3u) {
  let row = job.firstItem + id.x;
  let scenario = row / (job.size * job.tones);
  if (row >= job.endItem) | !isSelected(scenario) {
    return;
  }
  let at = stateRow(row);
  var highest = 0.0;
  var chosen = NONE;
  for (var n = 0u; n < job.users; n++) {
    let gain = state[at + offsetOf(SPARE, n / QUAD)][n % QUAD];
    chosen = select(chosen, n, gain > highest);
    highest = max(highest, gain);
  }
  if chosen != NONE {
    let sent = toggled(scenario, at, boundsRow(scenario * job.tones + row % job.tones), chosen / QUAD);
    state[at + offsetOf(POWER, chosen / QUAD)][chosen % QUAD] = sent[chosen % QUAD];
  }
}
