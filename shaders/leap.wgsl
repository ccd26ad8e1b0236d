// One move of reference/leap.ts on every tone.
#import shared/candidate
#import shared/tone

// job.mode: backend.ts's LEAPS.
const KINK = 1u;
// Beyond any power.
const FAR = 1e18;

@group(0) @binding(4) var<storage, read_write> state: array<vec4f>;
@group(0) @binding(5) var<storage> bounds: array<vec4f>;
// Rows of two columns: what each user would send, and what that gains.
@group(0) @binding(6) var<storage, read_write> moves: array<vec4f>;

// Four users on a tone. `answer` is the most that each would send to make up for more interference.
struct Users {
  power: vec4f,
  interference: vec4f,
  reach: vec4f,
  answer: vec4f,
}

fn movesOf(tone: Tone) -> u32 {
  return rowStart(tone.row, 2u * job.quads);
}

fn usersOn(tone: Tone, quad: u32) -> Users {
  let power = state[tone.state + offsetOf(POWER, quad)];
  let interference = state[tone.state + offsetOf(INTERFERENCE, quad)];
  let reach = min(bounds[tone.gains.bounds + offsetOf(MASK, quad)], power + state[tone.state + offsetOf(SPARE, quad)]);
  let isAtCap = vec4(isCapped()) & (power >= NEAR_SHARE * job.maxSinr * interference);
  return Users(power, interference, reach, select(power, reach, isAtCap));
}

fn columnOf(tone: Tone, n: u32, quad: u32) -> vec4f {
  return crossOf(0u, tone.gains, min(n, job.users - 1u), quad);
}

fn nextKinks(tone: Tone, quad: u32, own: Users, most: vec4f) -> vec4f {
  var up = most - own.power;
  var down = vec4f(-FAR);
  var hasKinks = false;
  var price = termOf(tone.scenario, PRICE, quad);
  for (var victims = 0u; victims < job.quads; victims++) {
    let them = usersOn(tone, victims);
    let room = them.answer / job.maxSinr - them.interference;
    hasKinks |= any(them.answer > job.maxSinr * bounds[tone.gains.bounds + offsetOf(NOISE, victims)]);
    let margin = (1.0 - AT_LIMIT) * them.interference;
    let harm = harmOf(termOf(tone.scenario, WEIGHT, victims) * them.power, them.interference, them.power);
    for (var i = 0u; i < QUAD; i++) {
      let column = columnOf(tone, 4u * quad + i, victims);
      let isHeard = (usersOf(victims) != vec4u(4u * quad + i)) & (them.power > vec4f()) & (column > vec4f());
      let change = room / max(column, abs(room) / FAR + TINY);
      let ups = select(vec4f(FAR), change, isHeard & (room > margin));
      let downs = select(vec4f(-FAR), change, isHeard & (room < -margin));
      up[i] = min(up[i], min(min(ups.x, ups.y), min(ups.z, ups.w)));
      down[i] = max(down[i], max(max(downs.x, downs.y), max(downs.z, downs.w)));
      price[i] += total(select(vec4f(), column * harm, isHeard & (room <= margin)));
    }
  }
  let marginal = termOf(tone.scenario, WEIGHT, quad) / (own.interference + own.power);
  let rises = (own.power < AT_LIMIT * most) & (price < NEAR_SHARE * marginal);
  return own.power + f32(hasKinks) * select(select(vec4f(), down, down >= -own.power), up, rises);
}

// An item is a quad of a row.
@compute @workgroup_size(WORKGROUP)
fn weigh(@builtin(global_invocation_id) id: vec3u) {
  let cell = cellOf(job.firstItem + id.x, job.quads);
  let tone = toneAt(cell.row);
  if (job.firstItem + id.x >= job.endItem) | !tone.isWanted {
    return;
  }
  let own = usersOn(tone, cell.part);
  let most = limitOf(vec4(false), own.reach, own.interference);
  var sent = select(vec4f(), most, own.power < most / 2.0);
  if job.mode == KINK {
    sent = nextKinks(tone, cell.part, own, most);
  }
  let stays = isExact(tone.scenario, cell.part) | (abs(sent - own.power) <= (1.0 - AT_LIMIT) * own.power);
  let change = select(sent - own.power, vec4f(), stays);
  var gain = -termOf(tone.scenario, PRICE, cell.part) * change;
  for (var victims = 0u; victims < select(0u, job.quads, any(change != vec4f())); victims++) {
    let them = usersOn(tone, victims);
    if (victims != cell.part) & all(them.power == vec4f()) {
      continue;
    }
    let noise = bounds[tone.gains.bounds + offsetOf(NOISE, victims)];
    let before = natsOf(them.power, them.interference);
    for (var i = 0u; i < QUAD; i++) {
      let n = 4u * cell.part + i;
      let heard = max(noise, them.interference + columnOf(tone, n, victims) * change[i]);
      let after = natsOf(select(them.answer, vec4f(sent[i]), usersOf(victims) == vec4u(n)), heard);
      gain[i] += total(termOf(tone.scenario, WEIGHT, victims) * (after - before));
    }
  }
  moves[movesOf(tone) + offsetOf(0u, cell.part)] = sent;
  moves[movesOf(tone) + offsetOf(1u, cell.part)] = select(gain, vec4f(), change == vec4f());
}

// An item is a row.
@compute @workgroup_size(WORKGROUP)
fn choose(@builtin(global_invocation_id) id: vec3u) {
  let tone = toneAt(job.firstItem + id.x);
  if (job.firstItem + id.x >= job.endItem) | !tone.isWanted {
    return;
  }
  var highest = select(0.0, LEAST_KINK_GAIN * abs(state[tone.state + valueOffset()].x), job.mode == KINK);
  var chosen = NONE;
  for (var n = 0u; n < job.users; n++) {
    let gain = moves[movesOf(tone) + offsetOf(1u, n / QUAD)][n % QUAD];
    chosen = select(chosen, n, gain > highest);
    highest = max(highest, gain);
  }
  if chosen == NONE {
    return;
  }
  let sent = moves[movesOf(tone) + offsetOf(0u, chosen / QUAD)][chosen % QUAD];
  let change = sent - state[tone.state + offsetOf(POWER, chosen / QUAD)][chosen % QUAD];
  for (var quad = 0u; quad < job.quads; quad++) {
    let them = usersOn(tone, quad);
    let need = job.maxSinr * (them.interference + columnOf(tone, chosen, quad) * change);
    let power = select(max(them.power, min(them.answer, need)), vec4f(sent), usersOf(quad) == vec4u(chosen));
    let spare = tone.state + offsetOf(SPARE, quad);
    state[spare] = max(vec4f(), state[spare] - (power - them.power));
    state[tone.state + offsetOf(POWER, quad)] = power;
  }
}
