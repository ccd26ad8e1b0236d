// The visit of a pair of tones in a round, by a team of TEAM invocations.
//
// The quads of users are dealt out to the members, and each keeps its HELD quads in registers. Registers cannot be
// indexed at run time, so the slots rotate to keep the stepping user's quad in slot 0.
//
// Each column of gains is loaded once. It prices the user's power, updates what the others hear, and goes into a fresh
// sum of interference, from which the tones are evaluated.
#import shared/candidate
#import shared/schedule
#import shared/step
#import shared/sums

@group(0) @binding(4) var<storage, read_write> state: array<vec4f>;
@group(0) @binding(5) var<storage> bounds: array<vec4f>;

const SIDES = 2u;
// When interference falls to less than this share in one step, what is left of it is too much rounding.
const COLLAPSE = 1.0 / 64.0;

struct Visit {
  scenario: u32,
  member: u32,
  // False for a team that only takes part in barriers.
  isLive: bool,
  // 1 for each tone that can hold power. A tone that steps alone is paired with a closed copy of itself.
  open: vec2f,
  // Where the rows of the two tones start.
  cross: vec2u,
  bounds: vec2u,
  state: vec2u,
}

// Four users on one tone.
struct Quad {
  power: vec4f,
  stake: vec4f,
  interference: vec4f,
  // Noise, and the crosstalk of the users that have stepped.
  settled: vec4f,
}

var<private> held: array<array<Quad, HELD>, SIDES>;
var<private> column: array<array<vec4f, HELD>, SIDES>;
// The quad in each slot. A member that is dealt too few repeats the last quad, with no stake in it.
var<private> quadIn: array<u32, HELD>;
var<private> columnsReread: u32;

fn visitOf(candidate: u32, pairNumber: u32, isLive: bool) -> Visit {
  let scenario = candidate / job.size;
  let pair = pairOf(pairNumber);
  let isAlone = (pair.y == pair.x) | (pair.y >= job.tones);
  let places = min(select(pair, pair.xx, isAlone), vec2u(job.tones - 1u));
  let rows = scenario * job.tones + places;
  let first = vec2u(job.firstRow, job.secondFirstRow);
  let isBound = all((rows >= first) & (rows < vec2u(job.endRow, job.secondEndRow)));
  let inSegments = select(vec2u(), rows - first, isBound);
  return Visit(
    scenario,
    seat % TEAM,
    isLive & isBound & (pair.x < job.tones),
    vec2f(1.0, f32(!isAlone)),
    vec2u(rowStart(inSegments.x, crossWidth()), rowStart(inSegments.y, crossWidth())),
    vec2u(boundsRow(rows.x), boundsRow(rows.y)),
    vec2u(stateRow(candidate * job.tones + places.x), stateRow(candidate * job.tones + places.y)),
  );
}

fn crossAt(visit: Visit, side: u32, n: u32, quad: u32) -> vec4f {
  return crossOf(side, GainsRow(visit.scenario, visit.cross[side], visit.bounds[side]), n, quad);
}

fn loadQuads(visit: Visit) {
  for (var slot = 0u; slot < HELD; slot++) {
    let dealt = slot * TEAM + visit.member;
    let quad = min(dealt, job.quads - 1u);
    let weight = termOf(visit.scenario, WEIGHT, quad) * f32(dealt == quad);
    quadIn[slot] = quad;
    for (var side = 0u; side < SIDES; side++) {
      let power = state[visit.state[side] + offsetOf(POWER, quad)] * visit.open[side];
      var stake = weight * power;
      if CAPPED {
        stake *= state[visit.state[side] + offsetOf(SENSITIVITY, quad)];
      }
      let interference = state[visit.state[side] + offsetOf(INTERFERENCE, quad)];
      held[side][slot] = Quad(power, stake, interference, bounds[visit.bounds[side] + offsetOf(NOISE, quad)]);
    }
  }
}

// Returns this member's part of the two tones' values.
fn storeQuads(visit: Visit) -> vec2f {
  var value = vec2f();
  for (var slot = 0u; slot < HELD; slot++) {
    let quad = slot * TEAM + visit.member;
    if visit.isLive & (quad < job.quads) {
      for (var side = 0u; side < SIDES; side++) {
        let own = held[side][slot];
        value[side] += valueOf(visit.scenario, quad, own.power, own.settled);
        if visit.open[side] > 0.0 {
          state[visit.state[side] + offsetOf(POWER, quad)] = own.power;
          state[visit.state[side] + offsetOf(INTERFERENCE, quad)] = own.settled;
        }
      }
    }
  }
  return value;
}

fn rotateSlots() {
  let before = held;
  let quadBefore = quadIn;
  for (var slot = 0u; slot < HELD; slot++) {
    quadIn[slot] = quadBefore[(slot + 1u) % HELD];
    for (var side = 0u; side < SIDES; side++) {
      held[side][slot] = before[side][(slot + 1u) % HELD];
    }
  }
}

// values[i], without the trip through memory that some compilers make of it.
fn pick(values: vec4f, i: u32) -> f32 {
  let half = select(values.xy, values.zw, i >= 2u);
  return select(half.x, half.y, i % 2u == 1u);
}

// For the member that has user n in slot 0. What only the step needs is loaded when it is needed, which saves registers.
fn loadUser(visit: Visit, n: u32) -> User {
  let quad = n / 4u;
  let i = n % 4u;
  var user: User;
  user.weight = terms[termAt(visit.scenario, WEIGHT, quad)][i];
  user.isExact = terms[termAt(visit.scenario, EXACT, quad)][i] > 0.0;
  user.sensitivity = vec2f(1.0);
  for (var side = 0u; side < SIDES; side++) {
    user.selfGain[side] = pick(column[side][0], i);
    user.interference[side] = pick(held[side][0].interference, i);
    user.power[side] = pick(held[side][0].power, i);
    user.mask[side] = bounds[visit.bounds[side] + offsetOf(MASK, quad)][i] * visit.open[side];
    user.spare[side] = state[visit.state[side] + offsetOf(SPARE, quad)][i] * visit.open[side];
    if CAPPED {
      user.sensitivity[side] = state[visit.state[side] + offsetOf(SENSITIVITY, quad)][i];
    }
  }
  return user;
}

fn holdUser(n: u32, user: User) {
  let isUser = usersOf(0u) == vec4u(n % 4u);
  let stake = user.weight * user.power * user.sensitivity;
  for (var side = 0u; side < SIDES; side++) {
    held[side][0].power = select(held[side][0].power, vec4f(user.power[side]), isUser);
    held[side][0].stake = select(held[side][0].stake, vec4f(stake[side]), isUser);
  }
}

fn storeUser(visit: Visit, n: u32, user: User) {
  for (var side = 0u; side < SIDES; side++) {
    if visit.isLive & (visit.open[side] > 0.0) {
      state[visit.state[side] + offsetOf(SPARE, n / 4u)][n % 4u] = user.spare[side];
      if CAPPED {
        state[visit.state[side] + offsetOf(SENSITIVITY, n / 4u)][n % 4u] = user.sensitivity[side];
      }
    }
  }
}

// This member's part of the stepping user's prices.
fn partOfPrice() -> vec2f {
  var price: vec2f;
  for (var side = 0u; side < SIDES; side++) {
    var sum = vec4f();
    for (var slot = 0u; slot < HELD; slot++) {
      let victims = held[side][slot];
      sum += column[side][slot] * harmOf(victims.stake, victims.interference, victims.power);
    }
    price[side] = total(sum);
  }
  return price;
}

// Sums the interference in a slot anew after user n has stepped. Later users still have the powers in the state.
fn rebuildSlot(visit: Visit, wanted: u32, n: u32, power: vec2f) {
  var quad = 0u;
  for (var slot = 0u; slot < HELD; slot++) {
    quad = select(quad, quadIn[slot], slot == wanted);
  }
  var rest = array<vec4f, SIDES>();
  for (var later = n + 1u; later < job.users; later++) {
    for (var side = 0u; side < SIDES; side++) {
      rest[side] += crossAt(visit, side, later, quad) * state[visit.state[side] + offsetOf(POWER, later / 4u)][later % 4u];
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
    collapsed |= select(0u, 1u << slot, visit.isLive & any(margin < vec4f()));
  }
  for (; (collapsed != 0u) & (columnsReread < MOST_REREAD); collapsed &= collapsed - 1u) {
    rebuildSlot(visit, firstTrailingBit(collapsed), n, power);
  }
}

fn visitUser(visit: Visit, n: u32) {
  let owner = n / 4u % TEAM;
  let owns = visit.member == owner;
  for (var side = 0u; side < SIDES; side++) {
    for (var slot = 0u; slot < HELD; slot++) {
      column[side][slot] = crossAt(visit, side, n, quadIn[slot]);
    }
  }
  var user: User;
  var ownPrice = 0.0;
  if owns {
    user = loadUser(visit, n);
    ownPrice = terms[termAt(visit.scenario, PRICE, n / 4u)][n % 4u];
  }

  var power: vec2f;
  var steps = 0u;
  loop {
    let before = user.power;
    let price = ownPrice + sumOfMembers(partOfPrice(), owner);
    if owns {
      user = stepUser(user, price);
      holdUser(n, user);
    }
    let moved = valueOfMember(vec4f(user.power - before, user.power), owner);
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
  if !joinTeam(visit.isLive) {
    return;
  }
  columnsReread = 0u;
  loadQuads(visit);
  for (var quad = 0u; quad < job.quads; quad++) {
    for (var n = 4u * quad; n < min(4u * quad + 4u, job.users); n++) {
      visitUser(visit, n);
    }
    if (quad % TEAM == TEAM - 1u) | (quad == job.quads - 1u) {
      rotateSlots();
    }
  }
  // Another member may still be rebuilding from the old powers.
  teamBarrier();
  let value = sumOfMembers(storeQuads(visit), 0u);
  for (var side = 0u; side < SIDES; side++) {
    if visit.isLive & (visit.member == 0u) & (visit.open[side] > 0.0) {
      state[visit.state[side] + valueOffset()] = vec4f(value[side]);
    }
  }
}
