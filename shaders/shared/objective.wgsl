#import shared/sums

// The sum of the values of a candidate's tones, or 0 if it is not wanted. The kernel binds `state`.
fn objectiveOf(member: Member, isWanted: bool) -> f32 {
  var part = 0.0;
  for (var t = member.rank; t < select(0u, job.tones, isWanted); t += job.team) {
    part += state[stateRow(member.item * job.tones + t) + valueOffset()].x;
  }
  return teamSum(vec4f(part)).x;
}
