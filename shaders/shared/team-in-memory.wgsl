// A team whose members talk through workgroup memory.
#import shared/team

var<workgroup> memberParts: array<vec2f, WORKGROUP>;
var<workgroup> notices: array<vec4f, TEAMS>;

fn takeSeat(index: u32) {
  seat = index;
}

// Only the member `wanting` it gets the sum. Another barrier must come between two calls, as that of valueOfMember does.
fn sumOfMembers(part: vec2f, wanting: u32) -> vec2f {
  memberParts[seat] = part;
  workgroupBarrier();
  var sum = vec2f();
  if seat % TEAM == wanting {
    for (var member = 0u; member < TEAM; member++) {
      sum += memberParts[seat / TEAM * TEAM + member];
    }
  }
  return sum;
}

fn valueOfMember(value: vec4f, member: u32) -> vec4f {
  if seat % TEAM == member {
    notices[seat / TEAM] = value;
  }
  workgroupBarrier();
  return notices[seat / TEAM];
}
