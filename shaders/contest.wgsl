// The twin of reference/contest.ts.
#import shared/candidate
#import shared/one-segment
#import shared/sums

@group(0) @binding(1) var<storage, read_write> selected: array<u32>;
@group(0) @binding(3) var<storage> candidates: array<Candidate>;
@group(0) @binding(5) var<storage> bounds: array<vec4f>;
// Rows of one column: the value alone of each user that has a rival.
@group(0) @binding(6) var<storage, read_write> stakes: array<vec4f>;

// An item is a quad of a row.
@compute @workgroup_size(WORKGROUP)
fn weigh(@builtin(global_invocation_id) id: vec3u) {
  let cell = cellOf(job.firstItem + id.x, job.quads);
  if (job.firstItem + id.x >= job.endItem) | (cell.row < job.firstRow) | (cell.row >= job.endRow) {
    return;
  }
  let gains = gainsRow(cell.row, job.firstRow);
  let own = min(usersOf(cell.part), vec4u(job.users - 1u));
  var hasRival = vec4(false);
  for (var m = 0u; m < job.users; m++) {
    let quad = m / QUAD;
    let sent = transpose(mat4x4f(
      crossOf(0u, gains, own.x, quad),
      crossOf(0u, gains, own.y, quad),
      crossOf(0u, gains, own.z, quad),
      crossOf(0u, gains, own.w, quad),
    ))[m % QUAD];
    hasRival |= (own != vec4u(m)) & (sent * crossOf(0u, gains, m, cell.part) > vec4f(DROWNING));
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
