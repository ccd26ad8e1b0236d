// Part of one pass of reference/mix.ts: the job.count tones from job.place on, in turn, under job.share of the stiffness.
// An item is a scenario, whose team deals out the candidates. job.mode is 1 in the first pass. `given` holds the penalty:
// a row each of stiffness, steepest slope and lack for each scenario.
//
// Between dispatches, each row of the result keeps the nats of its choice in SPARE and its number in place of its value,
// and a scenario's first row keeps each user's surplus of nats in INTERFERENCE.
#import shared/selection
#import shared/candidate
#import shared/given
#import shared/sums
#import shared/variables

const LEAST_GAIN = 1e-3;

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

fn surplusAt(row: u32, quad: u32) -> u32 {
  return stateRow(row - row % job.tones) + offsetOf(INTERFERENCE, quad);
}

// The surplus, less the nats of this tone.
fn restOf(row: u32, quad: u32) -> vec4f {
  if job.mode == 0u {
    return state[surplusAt(row, quad)] - state[stateRow(row) + offsetOf(SPARE, quad)];
  }
  let lack = givenQuad(3u * (row / job.tones) + 2u, quad);
  return select(state[surplusAt(row, quad)], -lack, row % job.tones == 0u) - natsAt(row, 0u, quad);
}

fn penaltyOf(x: vec4f, stiffness: vec4f, steepest: vec4f) -> vec4f {
  let bounded = min(x, steepest / (stiffness + 1e-25));
  return stiffness * bounded * (x - bounded / 2.0);
}

// The choice that the tone holds is credited with the least gain.
fn netValue(row: u32, choice: u32) -> f32 {
  let scenario = row / job.tones;
  var net = vectorOf(row, choice, valueOffset()).x;
  var ofBest = vectorOf(row, 0u, valueOffset()).x;
  for (var quad = 0u; quad < job.quads; quad++) {
    let price = multipliers[scenario * job.quads + quad];
    let surplus = restOf(row, quad) + natsAt(row, choice, quad);
    let penalty = penaltyOf(surplus, job.share * givenQuad(3u * scenario, quad), givenQuad(3u * scenario + 1u, quad));
    net -= total(price * vectorOf(row, choice, offsetOf(POWER, quad)) + penalty);
    ofBest -= total(price * vectorOf(row, 0u, offsetOf(POWER, quad)));
  }
  let held = select(0.0, state[stateRow(row) + valueOffset()].x, job.mode == 0u);
  return net + select(0.0, LEAST_GAIN * abs(ofBest), f32(choice) == held);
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
    if isWanted & (member.rank == 0u) {
      state[stateRow(row) + valueOffset()] = vec4f(found.y);
    }
    for (var quad = member.rank; quad < select(0u, job.quads, isWanted); quad += job.team) {
      let nats = natsAt(row, choice, quad);
      state[surplusAt(row, quad)] = restOf(row, quad) + nats;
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
