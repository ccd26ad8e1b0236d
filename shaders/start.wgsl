// Gives candidates their first powers. An item is a quad of a row.
#import shared/selection
#import shared/given

// job.mode: new candidates, the same starts [size,T,N] for each scenario, or a spectrum [B,T,N] for each.
const BLANK = 0u;
const SHARED = 1u;
const OWN = 2u;

@group(0) @binding(4) var<storage, read_write> state: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> candidates: array<Candidate>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let cell = cellOf(job.firstItem + id.x, job.quads);
  let scenarioRows = job.size * job.tones;
  if (job.firstItem + id.x >= job.endItem) | !isSelected(cell.row / scenarioRows) {
    return;
  }
  let at = stateRow(cell.row);
  if isCapped() {
    state[at + offsetOf(SENSITIVITY, cell.part)] = vec4f(1.0);
  }
  if job.mode != BLANK {
    state[at + offsetOf(POWER, cell.part)] = givenQuad(select(cell.row % scenarioRows, cell.row, job.mode == OWN), cell.part);
    return;
  }
  state[at + offsetOf(POWER, cell.part)] = vec4f();
  state[at + offsetOf(INTERFERENCE, cell.part)] = vec4f(1.0);
  state[at + offsetOf(SPARE, cell.part)] = vec4f();
  if cell.part == 0u {
    state[at + valueOffset()] = vec4f();
    if cell.row % job.tones == 0u {
      candidates[cell.row / job.tones] = Candidate(LOWEST_OBJECTIVE, 0u);
    }
  }
}
