// The price of each user's power on each tone, and from those the multiplier of its budget. The population has size 1.
#import shared/selection
#import shared/candidate
#import shared/one-segment
#import shared/sums

@group(0) @binding(4) var<storage> state: array<vec4f>;
@group(0) @binding(5) var<storage> bounds: array<vec4f>;
// Rows of one column.
@group(0) @binding(6) var<storage, read_write> prices: array<vec4f>;
// [B, quad].
@group(0) @binding(7) var<storage, read_write> multipliers: array<vec4f>;

// The twin of priceOf in reference/candidate.ts. An item is a quad of a row.
@compute @workgroup_size(WORKGROUP)
fn tones(@builtin(global_invocation_id) id: vec3u) {
  let cell = cellOf(job.firstItem + id.x, job.quads);
  let scenario = cell.row / job.tones;
  if (job.firstItem + id.x >= job.endItem) | !isSelected(scenario) | (cell.row < job.firstRow) | (cell.row >= job.endRow) {
    return;
  }
  let at = stateRow(cell.row);
  let gains = gainsRow(cell.row, job.firstRow);
  var price = termOf(scenario, PRICE, cell.part);
  for (var victims = 0u; victims < job.quads; victims++) {
    let power = state[at + offsetOf(POWER, victims)];
    var stake = termOf(scenario, WEIGHT, victims) * power;
    if isCapped() {
      stake *= state[at + offsetOf(SENSITIVITY, victims)];
    }
    let harm = harmOf(stake, state[at + offsetOf(INTERFERENCE, victims)], power);
    for (var i = 0u; i < QUAD; i++) {
      price[i] += total(crossOf(0u, gains, min(4u * cell.part + i, job.users - 1u), victims) * harm);
    }
  }
  prices[rowStart(cell.row, job.quads) + offsetOf(0u, cell.part)] = price;
}

// An item is a quad of a scenario.
@compute @workgroup_size(WORKGROUP)
fn budgets(@builtin(global_invocation_id) id: vec3u) {
  let member = memberOf(id.x);
  let scenario = member.item / job.quads;
  let quad = member.item % job.quads;
  let isWanted = member.hasItem & isSelected(scenario);
  let weight = termOf(scenario, WEIGHT, quad);
  let exact = isExact(scenario, quad);

  var spent = vec4f();
  var free = vec4f();
  var gain = vec4f();
  for (var t = member.rank; t < select(0u, job.tones, isWanted); t += job.team) {
    let row = scenario * job.tones + t;
    let power = state[stateRow(row) + offsetOf(POWER, quad)];
    let interference = state[stateRow(row) + offsetOf(INTERFERENCE, quad)];
    let limit = limitOf(exact, bounds[boundsRow(row) + offsetOf(MASK, quad)], interference);
    let mayRise = select(vec4f(), power, power < AT_LIMIT * limit);
    spent += power;
    free += mayRise;
    gain += mayRise * (weight / (interference + power) - prices[rowStart(row, job.quads) + offsetOf(0u, quad)]);
  }
  spent = teamSum(spent);
  free = teamSum(free);
  let mean = teamSum(gain) / max(free, vec4f(TINY));

  if isWanted & (member.rank == 0u) {
    let binds = spent >= BINDING_SHARE * termOf(scenario, ALLOWANCE, quad) * f32(job.tones);
    multipliers[member.item] = select(vec4f(), select(max(mean, vec4f()), mean, exact), binds);
  }
}
