// One user's step on a pair. It is the twin of step.ts and pair.ts in src/backends/reference, which explain it.
// Each vec2f holds the first and the second tone.

const TINY = 1e-25;
const HUGE = 1e18;

struct User {
  weight: f32,
  isExact: bool,
  mask: vec2f,
  interference: vec2f,
  power: vec2f,
  spare: vec2f,
  care: vec2f,
}

fn splitPower(weight: f32, total: f32, interference: vec2f, price: vec2f, limit: vec2f) -> vec2f {
  let isFirstDearer = price.x >= price.y;
  let dearFirst = select(limit.yx, limit, isFirstDearer);
  let sum = total + interference.x + interference.y;
  let d = min(min(abs(price.x - price.y), HUGE) * sum, HUGE);
  let level = 2.0 * weight * sum / (2.0 * weight + d + sqrt(4.0 * weight * weight + d * d) + TINY);
  let wanted = level - select(interference.y, interference.x, isFirstDearer);
  let onDear = min(max(wanted, max(0.0, total - dearFirst.y)), min(dearFirst.x, total));
  let split = vec2f(onDear, min(total - onDear, dearFirst.y));
  return select(split.yx, split, isFirstDearer);
}

fn updatedCare(user: User, price: vec2f, spendsAll: bool) -> vec2f {
  let level = user.interference + user.power;
  let marginal = select(vec2f(HUGE), user.weight / level - price, user.power > vec2f());
  let budgetPrice = select(0.0, max(0.0, min(marginal.x, marginal.y)), spendsAll);
  let cost = min(min(budgetPrice + price, vec2f(HUGE)) * level, vec2f(1.0)) / max(user.weight, 1e-20);
  let fill = min(user.power, user.mask) / max(user.mask, vec2f(TINY));
  let atCap = min(vec2f(1.0), max(cost, (fill * fill) * (fill * fill)));
  return (user.care + select(vec2f(1.0), atCap, user.power >= 0.999 * job.maxSinr * user.interference)) / 2.0;
}

fn stepUser(before: User, price: vec2f, isAlone: bool) -> User {
  var user = before;
  var limit = min(user.mask, max(vec2f(job.ceiling), user.power));
  if CAPPED && !user.isExact {
    limit = min(limit, job.maxSinr * user.interference);
  }
  let total = user.power.x + user.power.y + (user.spare.x + user.spare.y);

  let free = min(max(user.weight / max(price, vec2f(TINY)) - user.interference, vec2f()), limit);
  let spendsAll = user.isExact | (free.x + free.y > total);
  user.power = select(free, splitPower(user.weight, total, user.interference, price, limit), spendsAll);
  user.spare = max(0.0, total - user.power.x - user.power.y) * select(vec2f(0.5), vec2f(1.0, 0.0), isAlone);

  if CAPPED {
    user.care = updatedCare(user, price, spendsAll);
  }
  return user;
}
