// Part of one pass of reference/mix.ts: the job.count tones from job.place on, in turn, under job.share of the stiffness
// that `given` holds. An item is a scenario, whose team deals out the candidates. job.mode is 1 in the first pass.
//
// Between dispatches, each row of the result keeps the nats of its choice in SPARE, and a scenario's first row keeps in
// INTERFERENCE how far each user's nats have moved.
#import shared/selection
#import shared/candidate
#import shared/given
#import shared/sums
#import shared/variables

const MOST_PENALTY_SLOPE = 15.0 / 16.0;

@group(0) @binding(6) var<storage> best: array<vec4f>;
@group(0) @binding(7) var<storage> multipliers: array<vec4f>;

// Choice 0 is `best`, and the others follow.
fn vectorOf(row: u32, choice: u32, offset: u32) -> vec4f {
  if choice == 0u {
    return best[stateRow(row) + offset];
  }
  return source[stateRow((row / job.tones * job.sourceSize + choice - 1u) * job.tones + row % job.tones) + offset];
}

fn natsAt(row: u32, choice: u32, quad: u32) -> vec4f {
  return natsOf(vectorOf(row, choice, offsetOf(POWER, quad)), vectorOf(row, choice, offsetOf(INTERFERENCE, quad)));
}

fn movedAt(row: u32, quad: u32) -> u32 {
  return stateRow(row - row % job.tones) + offsetOf(INTERFERENCE, quad);
}

// How far the nats have moved, less those of this tone.
fn restOf(row: u32, quad: u32) -> vec4f {
  if job.mode == 0u {
    return state[movedAt(row, quad)] - state[stateRow(row) + offsetOf(SPARE, quad)];
  }
  return select(state[movedAt(row, quad)], vec4f(), row % job.tones == 0u) - natsAt(row, 0u, quad);
}

fn penaltyOf(change: vec4f, stiffness: vec4f, weight: vec4f) -> vec4f {
  let bounded = min(change, MOST_PENALTY_SLOPE * weight / (stiffness + 1e-25));
  return stiffness * bounded * (change - bounded / 2.0);
}

fn netValue(row: u32, choice: u32) -> f32 {
  let scenario = row / job.tones;
  var net = vectorOf(row, choice, valueOffset()).x;
  for (var quad = 0u; quad < job.quads; quad++) {
    let moved = restOf(row, quad) + natsAt(row, choice, quad);
    let cost = multipliers[scenario * job.quads + quad] * vectorOf(row, choice, offsetOf(POWER, quad));
    net -= total(cost + penaltyOf(moved, job.share * givenQuad(scenario, quad), termOf(scenario, WEIGHT, quad)));
  }
  return net;
}

// Each holds a net value and its choice. Of equal values, the first choice wins.
fn better(a: vec4f, b: vec4f) -> vec4f {
  return select(a, b, (b.x > a.x) | ((b.x == a.x) & (b.y < a.y)));
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let member = memberOf(id.x);
  let isWanted = member.hasItem & isSelected(member.item);
  for (var t = job.place; t < job.place + job.count; t++) {
    let row = member.item * job.tones + t;
    var found = vec4f(LOWEST_OBJECTIVE, 0.0, 0.0, 0.0);
    for (var choice = member.rank; choice < select(0u, job.sourceSize + 1u, isWanted); choice += job.team) {
      found = better(found, vec4f(netValue(row, choice), f32(choice), 0.0, 0.0));
    }
    parts[seat] = found;
    workgroupBarrier();
    storageBarrier();
    for (var i = 0u; i < job.team; i++) {
      found = better(found, parts[seat - member.rank + i]);
    }

    let choice = u32(found.y);
    for (var quad = member.rank; quad < select(0u, job.quads, isWanted); quad += job.team) {
      let nats = natsAt(row, choice, quad);
      state[movedAt(row, quad)] = restOf(row, quad) + nats;
      state[stateRow(row) + offsetOf(SPARE, quad)] = nats;
      state[stateRow(row) + offsetOf(POWER, quad)] = vectorOf(row, choice, offsetOf(POWER, quad));
      if isCapped() {
        state[stateRow(row) + offsetOf(SENSITIVITY, quad)] = vectorOf(row, choice, offsetOf(SENSITIVITY, quad));
      }
    }
    workgroupBarrier();
    storageBarrier();
  }
}
