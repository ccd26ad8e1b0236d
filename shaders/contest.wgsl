// The twin of reference/contest.ts.
#import shared/candidate
#import shared/one-segment
#import shared/sums

@group(0) @binding(1) var<storage, read_write> selected: array<u32>;
@group(0) @binding(3) var<storage> candidates: array<Candidate>;
@group(0) @binding(5) var<storage> bounds: array<vec4f>;
// Rows of one column: the value alone of each user that has a rival.
@group(0) @binding(6) var<storage, read_write> stakes: array<vec4f>;

// The crosstalk between two quads, with a column for each sender.
fn blockOf(gains: GainsRow, senders: u32, receivers: u32) -> mat4x4f {
  var block: mat4x4f;
  for (var i = 0u; i < QUAD; i++) {
    block[i] = crossOf(0u, gains, min(4u * senders + i, job.users - 1u), receivers);
  }
  return block;
}

// An item is a quad of a row.
@compute @workgroup_size(WORKGROUP)
fn weigh(@builtin(global_invocation_id) id: vec3u) {
  let cell = cellOf(job.firstItem + id.x, job.quads);
  if (job.firstItem + id.x >= job.endItem) | (cell.row < job.firstRow) | (cell.row >= job.endRow) {
    return;
  }
  let gains = gainsRow(cell.row, job.firstRow);
  var hasRival = vec4(false);
  for (var quad = 0u; quad < job.quads; quad++) {
    let sent = transpose(blockOf(gains, cell.part, quad));
    let heard = blockOf(gains, quad, cell.part);
    for (var i = 0u; i < QUAD; i++) {
      let other = 4u * quad + i;
      hasRival |= vec4(other < job.users) & (usersOf(cell.part) != vec4u(other)) & (sent[i] * heard[i] > vec4f(DROWNING));
    }
  }
  let mask = bounds[gains.bounds + offsetOf(MASK, cell.part)];
  let alone = valueAlone(gains.scenario, cell.part, mask, bounds[gains.bounds + offsetOf(NOISE, cell.part)]);
  stakes[rowStart(cell.row, job.quads) + offsetOf(0u, cell.part)] = select(vec4f(), alone, hasRival);
}

// An item is a scenario.
@compute @workgroup_size(WORKGROUP)
fn judge(@builtin(global_invocation_id) id: vec3u) {
  let member = memberOf(id.x);
  var sum = 0.0;
  for (var t = member.rank; t < job.tones; t += job.team) {
    var highest = vec4f();
    for (var quad = 0u; quad < job.quads; quad++) {
      highest = max(highest, stakes[rowStart(member.item * job.tones + t, job.quads) + offsetOf(0u, quad)]);
    }
    sum += max(max(highest.x, highest.y), max(highest.z, highest.w));
  }
  sum = teamSum(vec4f(sum)).x;
  if member.hasItem & (member.rank == 0u) & (sum < job.share * candidates[member.item].objective) {
    selected[member.item] = 0u;
  }
}
