// Sums over tones or users. A team of job.team invocations takes an item, and deals those out among its members.
// The size of a team depends on their number alone, and so does the order of a sum.

struct Member {
  item: u32,
  rank: u32,
  // False for a team beyond the last item, which only takes part in barriers.
  hasItem: bool,
}

var<workgroup> parts: array<vec4f, WORKGROUP>;
var<private> seat: u32;

fn memberOf(invocation: u32) -> Member {
  seat = invocation % WORKGROUP;
  let item = job.firstItem + invocation / job.team;
  return Member(min(item, job.endItem - 1u), invocation % job.team, item < job.endItem);
}

// Every member gets the same sum.
fn teamSum(part: vec4f) -> vec4f {
  if job.team == 1u {
    return part;
  }
  parts[seat] = part;
  workgroupBarrier();
  let first = seat - seat % job.team;
  var sum = vec4f();
  for (var i = first; i < first + job.team; i += 2u) {
    sum += parts[i] + parts[i + 1u];
  }
  workgroupBarrier();
  return sum;
}

fn teamMax(part: vec4f) -> vec4f {
  parts[seat] = part;
  workgroupBarrier();
  let first = seat - seat % job.team;
  var highest = part;
  for (var i = first; i < first + job.team; i++) {
    highest = max(highest, parts[i]);
  }
  workgroupBarrier();
  return highest;
}
