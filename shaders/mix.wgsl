// The twin of reference/mix.ts, in three kernels. Only the choosing goes from tone to tone. Choice 0 is `best`, and the
// others follow. `given` holds the penalty: a row each of stiffness, steepest slope and lack for each scenario.
//
// Between dispatches, each row of the result keeps the number of its choice in place of its value: in x after even passes
// and in y after odd ones. A scenario's first row keeps each user's surplus of nats in INTERFERENCE.
#import shared/selection
#import shared/candidate
#import shared/given
#import shared/sums
#import shared/variables

@group(0) @binding(6) var<storage> best: array<vec4f>;
@group(0) @binding(7) var<storage> multipliers: array<vec4f>;
// [row, choice]: the nats of each quad, and then the value net of the budgets' prices.
@group(0) @binding(8) var<storage, read_write> offers: array<vec4f>;

// The quads of each team's scenario.
var<workgroup> surplus: array<vec4f, MOST_MIXED_QUADS>;
var<workgroup> wanted: atomic<u32>;
var<workgroup> wantedCopy: u32;

fn vectorOf(row: u32, choice: u32, offset: u32) -> vec4f {
  if choice == 0u {
    return best[stateRow(row) + offset];
  }
  return source[stateRow((row / job.tones * job.sourceSize + choice - 1u) * job.tones + row % job.tones) + offset];
}

fn offerAt(row: u32, choice: u32) -> u32 {
  return (row * (job.sourceSize + 1u) + choice) * (job.quads + 1u);
}

// An item is a choice of a row.
@compute @workgroup_size(WORKGROUP)
fn value(@builtin(global_invocation_id) id: vec3u) {
  let item = job.firstItem + id.x;
  let row = item / (job.sourceSize + 1u);
  let choice = item % (job.sourceSize + 1u);
  if (item >= job.endItem) | !isSelected(row / job.tones) {
    return;
  }
  var net = vectorOf(row, choice, valueOffset()).x;
  for (var quad = 0u; quad < job.quads; quad++) {
    let power = vectorOf(row, choice, offsetOf(POWER, quad));
    offers[offerAt(row, choice) + quad] = natsOf(power, vectorOf(row, choice, offsetOf(INTERFERENCE, quad)));
    net -= total(multipliers[row / job.tones * job.quads + quad] * power);
  }
  offers[offerAt(row, choice) + job.quads] = vec4f(net);
}

fn penaltyOf(x: vec4f, stiffness: vec4f, steepest: vec4f) -> vec4f {
  let bounded = min(x, steepest / (stiffness + 1e-25));
  return stiffness * bounded * (x - bounded / 2.0);
}

// Where a team's surplus begins.
fn ownSurplus() -> u32 {
  return seat / job.team * job.quads;
}

fn surplusWith(row: u32, held: u32, choice: u32, quad: u32) -> vec4f {
  return (surplus[ownSurplus() + quad] - offers[offerAt(row, held) + quad]) + offers[offerAt(row, choice) + quad];
}

// One of the job.seats parts of what a choice is worth. The choice that the tone holds is credited with the least gain.
fn partOfWorth(row: u32, held: u32, choice: u32, part: u32) -> f32 {
  let scenario = row / job.tones;
  var worth = 0.0;
  if part == 0u {
    let credit = select(0.0, LEAST_MIX_GAIN * abs(offers[offerAt(row, 0u) + job.quads].x), choice == held);
    worth = offers[offerAt(row, choice) + job.quads].x + credit;
  }
  for (var quad = part; quad < job.quads; quad += job.seats) {
    let stiffness = job.share * givenQuad(3u * scenario, quad);
    worth -= total(penaltyOf(surplusWith(row, held, choice, quad), stiffness, givenQuad(3u * scenario + 1u, quad)));
  }
  return worth;
}

// Every member gets the choice that is worth most, and of equals the first.
fn bestChoice(member: Member, isWanted: bool, row: u32, held: u32) -> u32 {
  let atOnce = job.team / job.seats;
  var highest = LOWEST_OBJECTIVE;
  var chosen = held;
  for (var first = 0u; first <= job.sourceSize; first += atOnce) {
    workgroupBarrier();
    let own = first + member.rank / job.seats;
    if isWanted & (own <= job.sourceSize) {
      parts[seat].x = partOfWorth(row, held, own, member.rank % job.seats);
    }
    workgroupBarrier();
    for (var choice = first; choice < min(first + atOnce, job.sourceSize + 1u); choice++) {
      var worth = 0.0;
      for (var part = 0u; part < job.seats; part++) {
        worth += parts[seat - member.rank + (choice - first) * job.seats + part].x;
      }
      chosen = select(chosen, choice, worth > highest);
      highest = max(highest, worth);
    }
  }
  return chosen;
}

// In the whole workgroup, whose members must otherwise all go through the barriers of every tone.
fn isAnyWanted(isWanted: bool) -> bool {
  if isWanted {
    atomicStore(&wanted, 1u);
  }
  workgroupBarrier();
  if seat == 0u {
    wantedCopy = atomicLoad(&wanted);
  }
  return workgroupUniformLoad(&wantedCopy) > 0u;
}

// Part of pass job.mode: the job.count tones from job.place on, under job.share of the stiffness.
// An item is a scenario, whose team has job.seats members for each choice.
@compute @workgroup_size(WORKGROUP)
fn choose(@builtin(global_invocation_id) id: vec3u) {
  let member = memberOf(id.x);
  let isWanted = member.hasItem & isSelected(member.item);
  if !isAnyWanted(isWanted) {
    return;
  }
  let quads = select(0u, job.quads, isWanted);
  let kept = stateRow(member.item * job.tones);
  for (var quad = member.rank; quad < quads; quad += job.team) {
    let lack = givenQuad(3u * member.item + 2u, quad);
    surplus[ownSurplus() + quad] = select(state[kept + offsetOf(INTERFERENCE, quad)], -lack, (job.mode == 0u) & (job.place == 0u));
  }
  for (var t = job.place; t < job.place + job.count; t++) {
    let row = member.item * job.tones + t;
    let held = select(u32(state[stateRow(row) + valueOffset()][1u - job.mode % 2u]), 0u, (job.mode == 0u) | !isWanted);
    let choice = bestChoice(member, isWanted, row, held);
    for (var quad = member.rank; quad < quads; quad += job.team) {
      surplus[ownSurplus() + quad] = surplusWith(row, held, choice, quad);
    }
    if isWanted & (member.rank == 0u) {
      state[stateRow(row) + valueOffset()][job.mode % 2u] = f32(choice);
    }
  }
  for (var quad = member.rank; quad < quads; quad += job.team) {
    state[kept + offsetOf(INTERFERENCE, quad)] = surplus[ownSurplus() + quad];
  }
}

// Gives each tone the variables of its choice in pass job.mode. An item is a quad of a row.
@compute @workgroup_size(WORKGROUP)
fn take(@builtin(global_invocation_id) id: vec3u) {
  let cell = cellOf(job.firstItem + id.x, job.quads);
  if (job.firstItem + id.x >= job.endItem) | !isSelected(cell.row / job.tones) {
    return;
  }
  let at = stateRow(cell.row);
  let choice = u32(state[at + valueOffset()][job.mode % 2u]);
  state[at + offsetOf(POWER, cell.part)] = vectorOf(cell.row, choice, offsetOf(POWER, cell.part));
  if isCapped() {
    state[at + offsetOf(SENSITIVITY, cell.part)] = vectorOf(cell.row, choice, offsetOf(SENSITIVITY, cell.part));
  }
}
