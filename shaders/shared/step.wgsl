// One user's step on a pair. The twin of reference/step.ts, which explains it. Each vec2f holds the two tones.
#import shared/sensitivity

struct User {
  weight: f32,
  isExact: bool,
  mask: vec2f,
  selfGain: vec2f,
  interference: vec2f,
  power: vec2f,
  spare: vec2f,
  sensitivity: vec2f,
}

fn splitPower(weight: f32, budget: f32, interference: vec2f, price: vec2f, limit: vec2f, cap: vec2f) -> vec2f {
  let isFirstDearer = price.x >= price.y;
  let dearFirst = select(limit.yx, limit, isFirstDearer);
  let sum = budget + interference.x + interference.y;
  let d = min(min(abs(price.x - price.y), HUGE_PRICE) * sum, HUGE_PRICE);
  let level = 2.0 * weight * sum / (2.0 * weight + d + sqrt(4.0 * weight * weight + d * d) + TINY);
  let floor = select(interference.y, interference.x, isFirstDearer);
  var wanted = level - floor;
  if CAPPED {
    let caps = select(cap.yx, cap, isFirstDearer);
    let spilt = min(weight / (abs(price.x - price.y) + TINY) - floor, budget * UNROUNDED - caps.y);
    wanted = min(max(wanted, spilt), caps.x);
  }
  let onDear = min(max(wanted, max(0.0, budget * UNROUNDED - dearFirst.y)), min(dearFirst.x, budget));
  let split = vec2f(onDear, min(budget - onDear, dearFirst.y));
  return select(split.yx, split, isFirstDearer);
}

fn stepUser(before: User, price: vec2f) -> User {
  var user = before;
  var limit = min(user.mask, max(vec2f(round.ceiling), user.power));
  let cap = job.maxSinr * user.interference;
  if CAPPED {
    limit = select(min(limit, cap), limit, user.isExact);
  }
  let budget = user.power.x + user.power.y + (user.spare.x + user.spare.y);

  var floor = user.interference;
  var cost = price;
  if HEARS_ITSELF {
    floor = max(floor - user.selfGain * user.power, floor * LEAST_REST) / (1.0 + user.selfGain);
    cost += user.weight * user.selfGain / (user.interference + user.power);
  }

  let free = min(max(user.weight / max(cost, vec2f(TINY)) - floor, vec2f()), limit);
  let spendsAll = user.isExact | (free.x + free.y > budget);
  user.power = select(free, splitPower(user.weight, budget, floor, cost, limit, cap), spendsAll);

  let onSecond = select(select(0.5, 1.0, user.mask.x == 0.0), 0.0, user.mask.y == 0.0);
  user.spare = max(0.0, budget - user.power.x - user.power.y) * vec2f(1.0 - onSecond, onSecond);
  if CAPPED {
    let worth = select(vec2f(), user.weight / (floor + user.power), AT_LIMIT * user.power <= cap);
    let marginals = select(vec2f(HUGE_PRICE), worth - cost, user.power > vec2f());
    let marginal = min(marginals.x, marginals.y);
    let whole = price + select(0.0, marginal, user.isExact | (spendsAll & (marginal > 0.0)));
    user.sensitivity = updatedSensitivity(
      user.sensitivity.xyxy, vec4f(user.weight), whole.xyxy, user.interference.xyxy, user.power.xyxy, user.mask.xyxy
    ).xy;
  }
  return user;
}
