// The twin of reference/respond.ts. An item is a quad of a scenario, or in turns a scenario.
#import shared/selection
#import shared/candidate
#import shared/sensitivity
#import shared/sums

// job.mode: backend.ts's RESPONSES, and then the turn of user job.place in iterative water-filling.
const WMMSE = 1u;
const SCALE = 2u;
const CAPPED_SCALE = 3u;
const IN_TURN = 4u;
// Its square is finite, and above any limit.
const FLOOD = 1e18;

@group(0) @binding(3) var<storage, read_write> state: array<vec4f>;
@group(0) @binding(4) var<storage> bounds: array<vec4f>;
@group(0) @binding(5) var<storage> prices: array<vec4f>;
// In turns, the objective holds the most that a user has moved so far.
@group(0) @binding(6) var<storage, read_write> candidates: array<Candidate>;
// Tally in shared/convergence.wgsl.
@group(0) @binding(7) var<storage, read_write> tally: array<vec2u>;

var<workgroup> lastUnfinished: atomic<u32>;
var<workgroup> lastUnfinishedCopy: u32;

// Four users on the tones that one member of a team has.
struct Users {
  member: Member,
  scenario: u32,
  quad: u32,
  tones: u32,
  weight: vec4f,
  budget: vec4f,
  exact: vec4<bool>,
}

struct Demand {
  stake: vec4f,
  price: vec4f,
  floor: vec4f,
  limit: vec4f,
  mask: vec4f,
  // The present power where it is free to rise, and what a unit more of it gains.
  movable: vec4f,
  gain: vec4f,
}

struct Spending {
  power: vec4f,
  levels: vec4f,
  slope: vec4f,
}

fn demandOn(users: Users, t: u32) -> Demand {
  let row = users.scenario * job.tones + t;
  let interference = state[stateRow(row) + offsetOf(INTERFERENCE, users.quad)];
  let present = state[stateRow(row) + offsetOf(POWER, users.quad)];
  let power = max(present, LEAST_SINR * interference);
  let mask = bounds[boundsRow(row) + offsetOf(MASK, users.quad)];
  let limit = limitOf(vec4(false), mask, interference);
  let marginal = users.weight / (interference + power);
  var price = vec4f();
  if job.mode != IN_TURN {
    price = prices[rowStart(row, job.quads) + offsetOf(0u, users.quad)];
  }
  let movable = select(vec4f(), present, present < AT_LIMIT * limit);
  let gain = marginal - price;
  if job.mode == SCALE || job.mode == CAPPED_SCALE {
    return Demand(marginal * power, price, vec4f(), limit, mask, movable, gain);
  }
  if job.mode == WMMSE {
    let stake = users.weight * sqrt(power) / interference;
    return Demand(stake, price + marginal * power / interference, vec4f(), limit, mask, movable, gain);
  }
  return Demand(users.weight, price, interference, limit, mask, movable, gain);
}

fn spendOn(users: Users, demand: Demand, multiplier: vec4f) -> Spending {
  let cost = max(multiplier + demand.price, vec4f(TINY));
  let ratio = demand.stake / max(cost, demand.stake / FLOOD);
  let level = select(ratio, ratio * ratio, job.mode == WMMSE);
  let wanted = min(max(level - demand.floor, vec4f()), demand.limit);
  let power = select(wanted, demand.mask, users.exact & (cost == vec4f(TINY)));
  let free = select(vec4f(), level, (power > vec4f()) & (power < demand.limit));
  return Spending(power, free, select(1.0, 2.0, job.mode == WMMSE) * free / cost);
}

// Sums over all tones, or 0 where they are not wanted.
fn spend(users: Users, multiplier: vec4f, isWanted: bool) -> Spending {
  var sum = Spending();
  for (var t = users.member.rank; t < select(0u, users.tones, isWanted); t += job.team) {
    let own = spendOn(users, demandOn(users, t), multiplier);
    sum = Spending(sum.power + own.power, sum.levels + own.levels, sum.slope + own.slope);
  }
  return Spending(teamSum(sum.power), teamSum(sum.levels), teamSum(sum.slope));
}

// A loop with barriers has to end for the whole workgroup at once. `iteration` counts from 1.
fn isAnyUnfinished(isOpen: bool, iteration: u32) -> bool {
  if isOpen {
    atomicMax(&lastUnfinished, iteration);
  }
  workgroupBarrier();
  if seat == 0u {
    lastUnfinishedCopy = atomicLoad(&lastUnfinished);
  }
  return workgroupUniformLoad(&lastUnfinishedCopy) == iteration;
}

fn middleOf(low: vec4f, high: vec4f) -> vec4f {
  let negative = -sqrt(abs(low)) * sqrt(max(abs(high), -1e-12 * low));
  return select(select(negative, vec4f(), high > vec4f()), (low + high) / 2.0, low >= vec4f());
}

// The ends of a bracket around the multiplier that spends each budget. They are equal where it has been found.
fn bracketOf(users: Users, isMoved: vec4<bool>) -> array<vec4f, 2> {
  var room = vec4f();
  var stakes = vec4f();
  var dearest = vec4f();
  var free = vec4f();
  var gain = vec4f();
  for (var t = users.member.rank; t < users.tones; t += job.team) {
    let demand = demandOn(users, t);
    room += select(demand.limit, demand.mask, users.exact);
    stakes += demand.stake;
    dearest = max(dearest, demand.price);
    free += demand.movable;
    gain += demand.movable * demand.gain;
  }
  let lowest = select(vec4f(), -teamMax(dearest), users.exact);
  let divisor = max(select(users.budget, sqrt(users.budget), job.mode == WMMSE), vec4f(TINY));
  var low = lowest;
  var high = select(teamSum(stakes) / divisor + 2.0 * TINY, lowest, teamSum(room) <= users.budget);
  var multiplier = max(low, min(teamSum(gain) / max(teamSum(free), vec4f(TINY)), high));
  var isOpen = isMoved;
  for (var iteration = 1u; iteration <= MOST_ITERATIONS; iteration++) {
    let at = spend(users, multiplier, any(isOpen));
    let excess = at.power - users.budget;
    let isShort = excess < vec4f();
    isOpen &= !((abs(excess) <= BUDGET_TOLERANCE * users.budget) | (isShort & (multiplier <= lowest)));
    low = select(multiplier, low, isShort);
    high = select(high, multiplier, isShort);
    let stretch = select(vec4f(1.0), at.levels / max(at.levels - excess, vec4f(TINY)), excess < at.levels);
    let newton = multiplier + excess / max(at.slope, vec4f(TINY)) * stretch;
    let fallback = select(middleOf(low, high), lowest, isShort & vec4(iteration == 1u));
    let isInside = vec4(iteration <= NEWTON_ITERATIONS) & (at.slope > vec4f()) & (newton > low) & (newton < high);
    multiplier = select(multiplier, select(fallback, newton, isInside), isOpen);
    if !isAnyUnfinished(any(isOpen), iteration) {
      break;
    }
  }
  return array(select(multiplier, low, isOpen), select(multiplier, high, isOpen));
}

fn endTurn(scenario: u32, moved: f32) {
  let most = max(moved, select(candidates[scenario].objective, 0.0, job.place == 0u));
  let isLast = job.place + 1u == job.users;
  candidates[scenario] = Candidate(most, u32(isLast & (most <= job.tolerance * f32(job.tones))));
  tally[1u + scenario].x += u32(isLast);
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let member = memberOf(id.x);
  let isInTurn = job.mode == IN_TURN;
  let scenario = select(member.item / job.quads, member.item, isInTurn);
  let quad = select(member.item % job.quads, job.place / QUAD, isInTurn);
  let isWanted = member.hasItem & isSelected(scenario) & !(isInTurn & (candidates[scenario].converged != 0u));
  let isMoved = vec4(isWanted) & (vec4(!isInTurn) | (usersOf(quad) == vec4u(job.place)));
  let weight = select(termOf(scenario, WEIGHT, quad), vec4f(1.0), isInTurn);
  let budget = termOf(scenario, ALLOWANCE, quad) * f32(job.tones);
  let users = Users(member, scenario, quad, select(0u, job.tones, isWanted), weight, budget, isExact(scenario, quad));

  let ends = bracketOf(users, isMoved);
  let isBlended = any(ends[0] != ends[1]);
  let over = spend(users, ends[0], isBlended).power;
  let under = spend(users, ends[1], isBlended).power;
  let gap = max(over - under, vec4f(TINY));
  let share = min(max(budget - under, vec4f()), gap) / gap;
  var moved = vec4f();
  for (var t = member.rank; t < users.tones; t += job.team) {
    let row = stateRow(scenario * job.tones + t);
    let at = row + offsetOf(POWER, quad);
    let demand = demandOn(users, t);
    let least = spendOn(users, demand, ends[1]).power;
    let power = select(state[at], least + share * (spendOn(users, demand, ends[0]).power - least), isMoved);
    moved += abs(power - state[at]);
    state[at] = power;
    if job.mode == CAPPED_SCALE && isCapped() {
      let own = row + offsetOf(SENSITIVITY, quad);
      let price = max(ends[1], vec4f()) + demand.price;
      state[own] = updatedSensitivity(state[own], weight, price, state[row + offsetOf(INTERFERENCE, quad)], power, demand.mask);
    }
  }
  moved = teamSum(moved);
  storageBarrier();
  if isInTurn & isWanted & (member.rank == 0u) {
    endTurn(scenario, total(moved));
  }
}
