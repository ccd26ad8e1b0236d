// Newton's method for the multiplier that spends each budget, as in src/model/water-fill.ts.
// An item is a quad of a scenario.
#import shared/selection
#import shared/candidate
#import shared/newton
#import shared/variables

const BUDGET_TOLERANCE = 1e-5;
// Above any interference and limit.
const FLOOD = 1e30;

@group(0) @binding(3) var<storage> bounds: array<vec4f>;
@group(0) @binding(6) var<storage> prices: array<vec4f>;
@group(0) @binding(7) var<storage> multipliers: array<vec4f>;

struct Tone {
  interference: vec4f,
  price: vec4f,
  limit: vec4f,
}

fn toneOf(row: u32, quad: u32, exact: vec4<bool>) -> Tone {
  let interference = source[stateRow(row) + offsetOf(INTERFERENCE, quad)];
  let mask = bounds[boundsRow(row) + offsetOf(MASK, quad)];
  return Tone(interference, prices[rowStart(row, job.quads) + offsetOf(0u, quad)], limitOf(exact, mask, interference));
}

fn levelOf(tone: Tone, weight: vec4f, multiplier: vec4f) -> vec4f {
  let cost = multiplier + tone.price;
  return select(weight / max(cost, vec4f(TINY)), vec4f(FLOOD), cost < vec4f());
}

fn powerOf(tone: Tone, level: vec4f) -> vec4f {
  return min(max(level - tone.interference, vec4f()), tone.limit);
}

fn teamMax(part: vec4f) -> vec4f {
  parts[seat] = part;
  workgroupBarrier();
  let first = seat - seat % job.team;
  var highest = part;
  for (var i = first; i < first + job.team; i++) {
    highest = max(highest, parts[i]);
  }
  workgroupBarrier();
  return highest;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let member = memberOf(id.x);
  let scenario = member.item / job.quads;
  let quad = member.item % job.quads;
  let tones = select(0u, job.tones, member.hasItem & isSelected(scenario));
  let firstRow = scenario * job.tones;
  let weight = termOf(scenario, WEIGHT, quad);
  let exact = isExact(scenario, quad);

  var room = vec4f();
  var dearest = vec4f();
  for (var t = member.rank; t < tones; t += job.team) {
    let tone = toneOf(firstRow + t, quad, exact);
    room += tone.limit;
    dearest = max(dearest, tone.price);
  }
  let budget = min(termOf(scenario, ALLOWANCE, quad) * f32(job.tones), teamSum(room));
  let lowest = select(vec4f(), -teamMax(dearest), exact);
  let highest = weight * f32(job.tones) / max(budget, vec4f(1e-20));
  var bracket = bracketOf(lowest, highest, multipliers[member.item], tones > 0u);

  // The last iteration of the reference only sets the powers.
  for (var iteration = 1u; iteration < WATER_FILL_ITERATIONS; iteration++) {
    var spent = vec4f();
    var slope = vec4f();
    for (var t = member.rank; t < select(tones, 0u, all(bracket.isDone)); t += job.team) {
      let tone = toneOf(firstRow + t, quad, exact);
      let level = levelOf(tone, weight, bracket.multiplier);
      let power = powerOf(tone, level);
      let freeLevel = select(vec4f(), level, (power > vec4f()) & (power < tone.limit));
      spent += power;
      slope += freeLevel * freeLevel;
    }
    let excess = teamSum(spent) - budget;
    bracket = narrowed(bracket, iteration, lowest, excess, BUDGET_TOLERANCE * budget, excess * weight, teamSum(slope));
    if !isAnyUnfinished(bracket, iteration) {
      break;
    }
  }

  for (var t = member.rank; t < tones; t += job.team) {
    let at = stateRow(firstRow + t);
    let tone = toneOf(firstRow + t, quad, exact);
    state[at + offsetOf(POWER, quad)] = powerOf(tone, levelOf(tone, weight, bracket.multiplier));
    if isCapped() {
      copyColumn(at, at, SENSITIVITY, quad);
    }
  }
}
