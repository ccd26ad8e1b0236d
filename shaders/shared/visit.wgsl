// A visit to one pair of one lane, by a team of TEAM invocations. The kernel supplies teamSum, teamShare and teamBarrier.
//
// The blocks of users are dealt out to the members, and each keeps its HELD blocks in registers. Registers cannot be
// indexed at run time, so the slots rotate to keep the stepping user's block in slot 0.
//
// Each column of gains is loaded once. It prices the user's power, updates what the others hear, and goes into the
// fresh sum of interference that the next round starts from.

@group(0) @binding(4) var<storage, read_write> state: array<vec4f>;
@group(0) @binding(5) var<storage> lanes: array<Lane>;
@group(0) @binding(6) var<storage> order: array<u32>;
// The places of two tones in the level, then their places in their segments. A lone tone is paired with itself.
@group(0) @binding(7) var<storage> pairs: array<vec4u>;

const SIDES = 2u;
// When interference falls to less than this share in one step, what is left of it is too much rounding.
const COLLAPSE = 1.0 / 64.0;

struct Visit {
  lane: u32,
  member: u32,
  // False for a team that only keeps the others company at barriers.
  isLive: bool,
  isAlone: bool,
  gains: vec2u,
  state: vec2u,
}

// Four users on one tone.
struct Block {
  power: vec4f,
  stake: vec4f,
  interference: vec4f,
  // Noise, and the crosstalk of the users that have stepped.
  settled: vec4f,
}

var<private> held: array<array<Block, HELD>, SIDES>;
var<private> column: array<array<vec4f, HELD>, SIDES>;
// The block in each slot. A member that is dealt too few repeats the last block, with no stake in it.
var<private> blockIn: array<u32, HELD>;
var<private> columnsReread: u32;

// An item is a pair of a running lane. Lanes vary fastest.
fn visitOf(wanted: u32, member: u32) -> Visit {
  let item = min(wanted, job.endItem - 1u);
  let pair = pairs[job.firstPair + item / job.running];
  let lane = order[item % job.running];
  let scenario = lanes[lane].scenario;
  return Visit(
    lane,
    member,
    (item == wanted) & (job.round < lanes[lane].frozenAfter),
    pair.x == pair.y,
    vec2u(gainsOf(pair.z, scenario), gainsOf(pair.w, scenario)),
    vec2u(stateOf(pair.x, lane), stateOf(pair.y, lane)),
  );
}

// 1 for each tone that can hold power.
fn openSides(visit: Visit) -> vec2f {
  return vec2f(1.0, f32(!visit.isAlone));
}

fn loadBlocks(visit: Visit) {
  for (var slot = 0u; slot < HELD; slot++) {
    let dealt = slot * TEAM + visit.member;
    let block = min(dealt, job.blocks - 1u);
    let weight = weightsOf(visit.lane, block) * f32(dealt == block);
    blockIn[slot] = block;
    for (var side = 0u; side < SIDES; side++) {
      let power = state[visit.state[side] + fieldOffset(POWER, block)] * openSides(visit)[side];
      var stake = weight * power;
      if CAPPED {
        stake *= state[visit.state[side] + fieldOffset(CARE, block)];
      }
      let interference = state[visit.state[side] + fieldOffset(INTERFERENCE, block)];
      held[side][slot] = Block(power, stake, interference, gainsAt(side, visit.gains[side] + noiseOffset(block)));
    }
  }
}

fn storeBlocks(visit: Visit) {
  for (var slot = 0u; slot < HELD; slot++) {
    let block = slot * TEAM + visit.member;
    for (var side = 0u; side < SIDES; side++) {
      if visit.isLive & (block < job.blocks) & (openSides(visit)[side] > 0.0) {
        state[visit.state[side] + fieldOffset(POWER, block)] = held[side][slot].power;
        state[visit.state[side] + fieldOffset(INTERFERENCE, block)] = held[side][slot].settled;
      }
    }
  }
}

fn rotateSlots() {
  let before = held;
  let blockBefore = blockIn;
  for (var slot = 0u; slot < HELD; slot++) {
    blockIn[slot] = blockBefore[(slot + 1u) % HELD];
    for (var side = 0u; side < SIDES; side++) {
      held[side][slot] = before[side][(slot + 1u) % HELD];
    }
  }
}

fn userField(visit: Visit, field: u32, n: u32) -> vec2f {
  let at = visit.state + fieldOffset(field, n / 4u);
  return vec2f(state[at.x][n % 4u], state[at.y][n % 4u]);
}

fn setUserField(visit: Visit, field: u32, n: u32, value: vec2f) {
  let at = visit.state + fieldOffset(field, n / 4u);
  state[at.x][n % 4u] = value.x;
  if !visit.isAlone {
    state[at.y][n % 4u] = value.y;
  }
}

fn loadUser(visit: Visit, n: u32) -> User {
  let i = n % 4u;
  let bits = weights[visit.lane * job.blocks + n / 4u][i];
  let masks = visit.gains + maskOffset(n / 4u);
  var user = User(
    bitcast<f32>(bits & ~EXACT_BIT),
    bits >= EXACT_BIT,
    vec2f(pick(gainsAt(0u, masks.x), i), pick(gainsAt(1u, masks.y), i)) * openSides(visit),
    vec2f(pick(held[0][0].interference, i), pick(held[1][0].interference, i)),
    vec2f(pick(held[0][0].power, i), pick(held[1][0].power, i)),
    userField(visit, SPARE, n) * openSides(visit),
    vec2f(1.0),
  );
  if CAPPED {
    user.care = userField(visit, CARE, n);
  }
  return user;
}

fn storeUser(visit: Visit, n: u32, user: User) {
  let isUser = vec4u(0u, 1u, 2u, 3u) == vec4u(n % 4u);
  let stake = user.weight * user.power * user.care;
  for (var side = 0u; side < SIDES; side++) {
    held[side][0].power = select(held[side][0].power, vec4f(user.power[side]), isUser);
    held[side][0].stake = select(held[side][0].stake, vec4f(stake[side]), isUser);
  }
  if visit.isLive {
    setUserField(visit, SPARE, n, user.spare);
    if CAPPED {
      setUserField(visit, CARE, n, user.care);
    }
  }
}

// values[i], without the trip through memory that some compilers make of it.
fn pick(values: vec4f, i: u32) -> f32 {
  let half = select(values.xy, values.zw, i >= 2u);
  return select(half.x, half.y, i % 2u == 1u);
}

// This member's part of the stepping user's prices.
fn partOfPrice() -> vec2f {
  var price: vec2f;
  for (var side = 0u; side < SIDES; side++) {
    var sum: vec4f;
    for (var slot = 0u; slot < HELD; slot++) {
      let block = held[side][slot];
      sum += column[side][slot] * harm(block.stake, block.interference, block.power);
    }
    price[side] = (sum.x + sum.y) + (sum.z + sum.w);
  }
  return price;
}

// Sums interference anew after user n has stepped. Later users still have the powers that are in the state.
fn rebuildInterference(visit: Visit, n: u32, power: vec2f) {
  for (var side = 0u; side < SIDES; side++) {
    for (var slot = 0u; slot < HELD; slot++) {
      held[side][slot].interference = held[side][slot].settled + column[side][slot] * power[side];
    }
  }
  for (var later = n + 1u; later < job.users; later++) {
    let old = userField(visit, POWER, later);
    for (var side = 0u; side < SIDES; side++) {
      for (var slot = 0u; slot < HELD; slot++) {
        let gains = gainsAt(side, visit.gains[side] + columnOffset(later, blockIn[slot]));
        held[side][slot].interference += gains * old[side];
      }
    }
  }
  columnsReread += job.users - n;
}

fn updateInterference(visit: Visit, n: u32, change: vec2f, power: vec2f) {
  var margin = vec4f();
  for (var side = 0u; side < SIDES; side++) {
    for (var slot = 0u; slot < HELD; slot++) {
      let before = held[side][slot].interference;
      let after = before + column[side][slot] * change[side];
      margin = min(margin, after - COLLAPSE * before);
      held[side][slot].interference = max(after, held[side][slot].settled);
    }
  }
  if any(margin < vec4f()) & (columnsReread < MOST_REREAD) {
    rebuildInterference(visit, n, power);
  }
}

fn visitUser(visit: Visit, n: u32) {
  let owner = (n / 4u) % TEAM;
  let owns = owner == visit.member;
  for (var side = 0u; side < SIDES; side++) {
    for (var slot = 0u; slot < HELD; slot++) {
      column[side][slot] = gainsAt(side, visit.gains[side] + columnOffset(n, blockIn[slot]));
    }
  }
  var user: User;
  if owns {
    user = loadUser(visit, n);
  }

  // A user is no victim of its own, so its stake can wait until its last step.
  var power: vec2f;
  var steps = 0u;
  loop {
    let price = teamSum(partOfPrice());
    let before = user.power;
    if owns {
      user = stepUser(user, price, visit.isAlone);
    }
    let moved = teamShare(vec4f(user.power - before, user.power), owner, owns);
    power = moved.zw;
    updateInterference(visit, n, moved.xy, power);
    continuing {
      steps++;
      break if steps >= job.approximations;
    }
  }

  if owns {
    storeUser(visit, n, user);
  }
  for (var side = 0u; side < SIDES; side++) {
    for (var slot = 0u; slot < HELD; slot++) {
      held[side][slot].settled += column[side][slot] * power[side];
    }
  }
}

fn visitPair(visit: Visit) {
  loadBlocks(visit);
  for (var first = 0u; first < job.users; first += 4u * TEAM) {
    let end = min(first + 4u * TEAM, job.users);
    for (var n = first; n < end; n++) {
      visitUser(visit, n);
    }
    rotateSlots();
  }
  // Another member may still be rebuilding from the old powers.
  teamBarrier();
  storeBlocks(visit);
}
