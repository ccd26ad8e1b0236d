// Brings interference, values and objectives up to date, in that order. The twin of evaluate in reference/candidate.ts.
#import shared/selection
#import shared/candidate
#import shared/objective
#import shared/one-segment

@group(0) @binding(4) var<storage, read_write> state: array<vec4f>;
@group(0) @binding(5) var<storage> bounds: array<vec4f>;
@group(0) @binding(6) var<storage, read_write> candidates: array<Candidate>;

// An item is a quad of a row. If job.mode is 1 it is a row, in which only the quad of user job.place listens.
@compute @workgroup_size(WORKGROUP)
fn interference(@builtin(global_invocation_id) id: vec3u) {
  var cell = cellOf(job.firstItem + id.x, select(job.quads, 1u, job.mode == 1u));
  cell.part += job.place / QUAD;
  let scenario = cell.row / (job.size * job.tones);
  let row = scenario * job.tones + cell.row % job.tones;
  if (job.firstItem + id.x >= job.endItem) | !isSelected(scenario) | (row < job.firstRow) | (row >= job.endRow) {
    return;
  }
  let at = stateRow(cell.row);
  let gains = gainsRow(row, job.firstRow);
  var sum = bounds[gains.bounds + offsetOf(NOISE, cell.part)];
  for (var senders = 0u; senders < job.quads; senders++) {
    let power = state[at + offsetOf(POWER, senders)];
    for (var i = 0u; i < QUAD; i++) {
      sum += crossOf(0u, gains, min(4u * senders + i, job.users - 1u), cell.part) * power[i];
    }
  }
  state[at + offsetOf(INTERFERENCE, cell.part)] = sum;
}

// An item is a row.
@compute @workgroup_size(WORKGROUP)
fn values(@builtin(global_invocation_id) id: vec3u) {
  let row = job.firstItem + id.x;
  let scenario = row / (job.size * job.tones);
  if (row >= job.endItem) | !isSelected(scenario) {
    return;
  }
  let at = stateRow(row);
  var value = 0.0;
  for (var quad = 0u; quad < job.quads; quad++) {
    value += valueOf(scenario, quad, state[at + offsetOf(POWER, quad)], state[at + offsetOf(INTERFERENCE, quad)]);
  }
  state[at + valueOffset()] = vec4f(value);
}

// An item is a candidate. One that has converged stays so if job.mode is 1.
@compute @workgroup_size(WORKGROUP)
fn objectives(@builtin(global_invocation_id) id: vec3u) {
  let member = memberOf(id.x);
  let isWanted = member.hasItem & isSelected(member.item / job.size);
  let objective = objectiveOf(member, isWanted);
  if isWanted & (member.rank == 0u) {
    candidates[member.item] = Candidate(objective, candidates[member.item].converged * job.mode);
  }
}
