// Brings interference, values and objectives up to date, in that order. The twin of evaluate in reference/candidate.ts.
#import shared/candidate
#import shared/objective
#import shared/tone

@group(0) @binding(4) var<storage, read_write> state: array<vec4f>;
@group(0) @binding(5) var<storage> bounds: array<vec4f>;
@group(0) @binding(6) var<storage, read_write> candidates: array<Candidate>;

// Stores the interference of a quad, and returns it.
fn hear(tone: Tone, quad: u32) -> vec4f {
  var sum = bounds[tone.gains.bounds + offsetOf(NOISE, quad)];
  for (var senders = 0u; senders < job.quads; senders++) {
    let power = state[tone.state + offsetOf(POWER, senders)];
    for (var i = 0u; i < QUAD; i++) {
      sum += crossOf(0u, tone.gains, min(4u * senders + i, job.users - 1u), quad) * power[i];
    }
  }
  state[tone.state + offsetOf(INTERFERENCE, quad)] = sum;
  return sum;
}

// Only the interference of the quad of user job.place. An item is a row.
@compute @workgroup_size(WORKGROUP)
fn listen(@builtin(global_invocation_id) id: vec3u) {
  let tone = toneAt(job.firstItem + id.x);
  if (tone.row < job.endItem) & tone.isWanted {
    hear(tone, job.place / QUAD);
  }
}

// An item is a row, whose quads a team deals out.
@compute @workgroup_size(WORKGROUP)
fn tones(@builtin(global_invocation_id) id: vec3u) {
  let member = memberOf(id.x);
  let tone = toneAt(member.item);
  let isWanted = member.hasItem & tone.isWanted;
  var part = 0.0;
  for (var quad = member.rank; quad < select(0u, job.quads, isWanted); quad += job.team) {
    part += valueOf(tone.scenario, quad, state[tone.state + offsetOf(POWER, quad)], hear(tone, quad));
  }
  let value = teamSum(vec4f(part));
  if isWanted & (member.rank == 0u) {
    state[tone.state + valueOffset()] = value;
  }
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
