// One iteration of SCALE, in place. An item is a quad of a scenario.
#import shared/selection
#import shared/candidate
#import shared/newton

const LEAST_SINR = 1e-6;
const MOST_ITERATIONS = 24u;
const BUDGET_TOLERANCE = 1e-4;
const LEAST_PRICE = 1e-18;

@group(0) @binding(4) var<storage, read_write> state: array<vec4f>;
@group(0) @binding(5) var<storage> bounds: array<vec4f>;
@group(0) @binding(6) var<storage> prices: array<vec4f>;
@group(0) @binding(7) var<storage> multipliers: array<vec4f>;

struct Tone {
  stake: vec4f,
  price: vec4f,
  limit: vec4f,
}

fn toneOf(row: u32, quad: u32, weight: vec4f, exact: vec4<bool>) -> Tone {
  let power = state[stateRow(row) + offsetOf(POWER, quad)];
  let interference = state[stateRow(row) + offsetOf(INTERFERENCE, quad)];
  return Tone(
    weight * max(vec4f(LEAST_SINR), power / (power + interference)),
    prices[rowStart(row, job.quads) + offsetOf(0u, quad)] + LEAST_PRICE,
    limitOf(exact, bounds[boundsRow(row) + offsetOf(MASK, quad)], interference),
  );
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
  let budget = termOf(scenario, ALLOWANCE, quad) * f32(job.tones);
  let divisor = max(budget, vec4f(LEAST_PRICE));

  var stakes = vec4f();
  for (var t = member.rank; t < tones; t += job.team) {
    stakes += toneOf(firstRow + t, quad, weight, exact).stake;
  }
  var bracket = bracketOf(vec4f(), teamSum(stakes) / divisor, multipliers[member.item], tones > 0u);
  for (var iteration = 1u; iteration <= MOST_ITERATIONS; iteration++) {
    var spent = vec4f();
    var slope = vec4f();
    for (var t = member.rank; t < select(tones, 0u, all(bracket.isDone)); t += job.team) {
      let tone = toneOf(firstRow + t, quad, weight, exact);
      let cost = tone.price + bracket.multiplier;
      let power = min(tone.limit, tone.stake / cost);
      spent += power;
      slope += select(vec4f(), power / cost, power < tone.limit);
    }
    spent = teamSum(spent);
    let excess = spent - budget;
    bracket = narrowed(bracket, iteration, vec4f(), excess, BUDGET_TOLERANCE * budget, spent / divisor * excess, teamSum(slope));
    if !isAnyUnfinished(bracket, iteration) {
      break;
    }
  }

  for (var t = member.rank; t < tones; t += job.team) {
    let tone = toneOf(firstRow + t, quad, weight, exact);
    state[stateRow(firstRow + t) + offsetOf(POWER, quad)] = min(tone.limit, tone.stake / (tone.price + bracket.multiplier));
  }
}
