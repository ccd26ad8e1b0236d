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
  places: vec2u,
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

// What else the owner of the stepping block needs to know of its users.
struct Owned {
  weight: vec4u,
  mask: array<vec4f, SIDES>,
  spare: array<vec4f, SIDES>,
  care: array<vec4f, SIDES>,
}

var<private> owned: Owned;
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
    pair.xy,
    vec2u(gainsOf(pair.z, scenario), gainsOf(pair.w, scenario)),
    vec2u(stateOf(pair.x, lane), stateOf(pair.y, lane)),
  );
}

// 1 for each tone that can hold power.
fn openSides(visit: Visit) -> vec2f {
  return vec2f(1.0, f32(!visit.isAlone));
}

// Returns this member's part of the two tones' values.
fn loadBlocks(visit: Visit) -> vec2f {
  var value: vec2f;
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
      value[side] += weightedNats(weight, power, interference);
    }
  }
  return value;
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

fn storeValues(visit: Visit, value: vec2f) {
  for (var side = 0u; side < SIDES; side++) {
    if visit.isLive & (visit.member == 0u) & (openSides(visit)[side] > 0.0) {
      values[valueOffset(visit.lane, visit.places[side])] = value[side];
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

fn loadOwned(visit: Visit, block: u32) {
  owned.weight = weights[visit.lane * job.blocks + block];
  for (var side = 0u; side < SIDES; side++) {
    owned.mask[side] = gainsAt(side, visit.gains[side] + maskOffset(block)) * openSides(visit)[side];
    owned.spare[side] = state[visit.state[side] + fieldOffset(SPARE, block)] * openSides(visit)[side];
    if CAPPED {
      owned.care[side] = state[visit.state[side] + fieldOffset(CARE, block)];
    }
  }
}

fn storeOwned(visit: Visit, block: u32) {
  for (var side = 0u; side < SIDES; side++) {
    if visit.isLive & (openSides(visit)[side] > 0.0) {
      state[visit.state[side] + fieldOffset(SPARE, block)] = owned.spare[side];
      if CAPPED {
        state[visit.state[side] + fieldOffset(CARE, block)] = owned.care[side];
      }
    }
  }
}

// User i of the stepping block.
fn ownedUser(i: u32) -> User {
  var user: User;
  let bits = select(owned.weight.xy, owned.weight.zw, i >= 2u);
  let weight = select(bits.x, bits.y, i % 2u == 1u);
  user.weight = bitcast<f32>(weight & ~EXACT_BIT);
  user.isExact = weight >= EXACT_BIT;
  for (var side = 0u; side < SIDES; side++) {
    user.mask[side] = pick(owned.mask[side], i);
    user.interference[side] = pick(held[side][0].interference, i);
    user.power[side] = pick(held[side][0].power, i);
    user.spare[side] = pick(owned.spare[side], i);
    user.care[side] = select(1.0, pick(owned.care[side], i), CAPPED);
  }
  return user;
}

fn setOwnedUser(i: u32, user: User) {
  let isUser = vec4u(0u, 1u, 2u, 3u) == vec4u(i);
  let stake = user.weight * user.power * user.care;
  for (var side = 0u; side < SIDES; side++) {
    held[side][0].power = select(held[side][0].power, vec4f(user.power[side]), isUser);
    held[side][0].stake = select(held[side][0].stake, vec4f(stake[side]), isUser);
    owned.spare[side] = select(owned.spare[side], vec4f(user.spare[side]), isUser);
    if CAPPED {
      owned.care[side] = select(owned.care[side], vec4f(user.care[side]), isUser);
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

// Sums the interference in a slot anew after user n has stepped. Later users still have the powers in the state.
fn rebuildSlot(visit: Visit, wanted: u32, n: u32, power: vec2f) {
  var block = 0u;
  for (var slot = 0u; slot < HELD; slot++) {
    block = select(block, blockIn[slot], slot == wanted);
  }
  var rest = array<vec4f, SIDES>();
  for (var later = n + 1u; later < job.users; later++) {
    for (var side = 0u; side < SIDES; side++) {
      let old = state[visit.state[side] + fieldOffset(POWER, later / 4u)][later % 4u];
      rest[side] += gainsAt(side, visit.gains[side] + columnOffset(later, block)) * old;
    }
  }
  for (var side = 0u; side < SIDES; side++) {
    for (var slot = 0u; slot < HELD; slot++) {
      let sum = held[side][slot].settled + column[side][slot] * power[side] + rest[side];
      held[side][slot].interference = select(held[side][slot].interference, sum, slot == wanted);
    }
  }
  columnsReread += job.users - n + 1u;
}

fn updateInterference(visit: Visit, n: u32, change: vec2f, power: vec2f) {
  // A bit for each slot to rebuild.
  var collapsed = 0u;
  for (var slot = 0u; slot < HELD; slot++) {
    var margin = vec4f();
    for (var side = 0u; side < SIDES; side++) {
      let before = held[side][slot].interference;
      let after = before + column[side][slot] * change[side];
      margin = min(margin, after - COLLAPSE * before);
      held[side][slot].interference = max(after, held[side][slot].settled);
    }
    collapsed |= select(0u, 1u << slot, any(margin < vec4f()));
  }
  for (; (collapsed != 0u) & (columnsReread < MOST_REREAD); collapsed &= collapsed - 1u) {
    rebuildSlot(visit, firstTrailingBit(collapsed), n, power);
  }
}

fn visitUser(visit: Visit, n: u32, owner: u32) {
  let owns = owner == visit.member;
  for (var side = 0u; side < SIDES; side++) {
    for (var slot = 0u; slot < HELD; slot++) {
      column[side][slot] = gainsAt(side, visit.gains[side] + columnOffset(n, blockIn[slot]));
    }
  }

  // Every member steps a user, and only the owner's counts. A user is no victim of its own, so its stake can wait.
  var user = ownedUser(n % 4u);
  var power: vec2f;
  var steps = 0u;
  loop {
    let before = user.power;
    user = stepUser(user, teamSum(partOfPrice()), visit.isAlone);
    let moved = teamShare(vec4f(user.power - before, user.power), owner, owns);
    power = moved.zw;
    updateInterference(visit, n, moved.xy, power);
    continuing {
      steps++;
      break if steps >= job.approximations;
    }
  }

  if owns {
    setOwnedUser(n % 4u, user);
  }
  for (var side = 0u; side < SIDES; side++) {
    for (var slot = 0u; slot < HELD; slot++) {
      held[side][slot].settled += column[side][slot] * power[side];
    }
  }
}

fn visitPair(visit: Visit) {
  let value = loadBlocks(visit);
  for (var block = 0u; block < job.blocks; block++) {
    let owner = block % TEAM;
    if owner == visit.member {
      loadOwned(visit, block);
    }
    for (var n = 4u * block; n < min(4u * block + 4u, job.users); n++) {
      visitUser(visit, n, owner);
    }
    if owner == visit.member {
      storeOwned(visit, block);
    }
    if owner == TEAM - 1u || block == job.blocks - 1u {
      rotateSlots();
    }
  }
  storeValues(visit, teamSum(value));
  // Another member may still be rebuilding from the old powers.
  teamBarrier();
  storeBlocks(visit);
}
