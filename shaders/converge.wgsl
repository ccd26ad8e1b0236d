// Sums the values that a lane had as a round began, and freezes it if it has gained too little. An item is a running lane.

@group(0) @binding(5) var<storage, read_write> lanes: array<Lane>;
@group(0) @binding(6) var<storage> order: array<u32>;
// A run of VALUE_RUN values is one matrix.
@group(0) @binding(7) var<storage> values: array<mat4x4f>;

// Sums are taken in stages, which keeps rounding small and their order a matter of the number of tones alone.
const RUNS_IN_STAGE = 16u;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if job.firstItem + id.x >= job.endItem {
    return;
  }
  let lane = order[job.firstItem + id.x];
  if job.round >= lanes[lane].frozenAfter {
    return;
  }

  let runs = job.valueRuns;
  var sum: vec4f;
  for (var first = 0u; first < runs; first += RUNS_IN_STAGE) {
    var stage: vec4f;
    for (var run = first; run < min(first + RUNS_IN_STAGE, runs); run++) {
      let tones = values[lane * runs + run];
      stage += (tones[0] + tones[1]) + (tones[2] + tones[3]);
    }
    sum += stage;
  }

  let objective = (sum.x + sum.y) + (sum.z + sum.w);
  let measured = lanes[lane].measured;
  if measured >= 0.0 && objective - measured <= job.tolerance * objective {
    lanes[lane].frozenAfter = job.round + 1u;
  }
  lanes[lane].measured = objective;
}
