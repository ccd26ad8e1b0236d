// Writes interference and prices as the second and third [L,T,N] arrays of a reading. An item is a cell.

@group(0) @binding(4) var<storage> state: array<vec4f>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if job.firstItem + id.x >= job.endItem {
    return;
  }
  let cell = cellOf(job.firstItem + id.x);
  let gains = gainsOfCell(cell);
  let at = stateOf(cell.place, cell.lane);

  var price: vec4f;
  for (var victims = 0u; victims < job.blocks; victims++) {
    let power = state[at + fieldOffset(POWER, victims)];
    var stake = weightsOf(cell.lane, victims) * power;
    if job.maxSinr > 0.0 {
      stake *= state[at + fieldOffset(CARE, victims)];
    }
    let harms = harm(stake, state[at + fieldOffset(INTERFERENCE, victims)], power);
    for (var i = 0u; i < BLOCK_USERS; i++) {
      let n = min(4u * cell.block + i, job.users - 1u);
      price[i] += dot(gainsAt(0u, gains + columnOffset(n, victims)), harms);
    }
  }
  scatter(rowOf(cell, 1u), cell.block, state[at + fieldOffset(INTERFERENCE, cell.block)]);
  scatter(rowOf(cell, 2u), cell.block, price);
}
