// Chooses a candidate of each scenario, and copies it to place job.place of another population.
#import shared/variables

// job.mode: copy whatever it is worth, keep the higher, or also deselect a scenario that has not gained.
const ALWAYS = 0u;
const IF_HIGHER = 1u;
const WHILE_GAINING = 2u;

@group(0) @binding(1) var<storage, read_write> selected: array<u32>;
@group(0) @binding(2) var<storage, read_write> candidates: array<Candidate>;
@group(0) @binding(3) var<storage> sourceCandidates: array<Candidate>;
// The candidate to copy for each scenario, or NONE.
@group(0) @binding(6) var<storage, read_write> chosen: array<u32>;

// An item is a scenario.
@compute @workgroup_size(WORKGROUP)
fn choose(@builtin(global_invocation_id) id: vec3u) {
  let scenario = job.firstItem + id.x;
  if scenario >= job.endItem {
    return;
  }
  chosen[scenario] = NONE;
  if selected[scenario] == 0u {
    return;
  }
  var highest = scenario * job.sourceSize;
  for (var i = highest + 1u; i < (scenario + 1u) * job.sourceSize; i++) {
    highest = select(highest, i, sourceCandidates[i].objective > sourceCandidates[highest].objective);
  }
  let found = sourceCandidates[highest];
  let place = scenario * job.size + job.place;
  let gain = found.objective - candidates[place].objective;
  let margin = job.tolerance * abs(found.objective);
  if (job.mode == ALWAYS) | (gain > -margin / 4.0) {
    chosen[scenario] = highest;
    candidates[place] = found;
  }
  if (job.mode == WHILE_GAINING) & (gain <= margin) {
    selected[scenario] = 0u;
  }
}

// An item is a quad of a tone of a scenario.
@compute @workgroup_size(WORKGROUP)
fn copy(@builtin(global_invocation_id) id: vec3u) {
  let cell = cellOf(job.firstItem + id.x, job.quads);
  let scenario = cell.row / job.tones;
  if (job.firstItem + id.x >= job.endItem) | (scenario >= job.scenarios) {
    return;
  }
  if chosen[scenario] == NONE {
    return;
  }
  let here = stateRow((scenario * job.size + job.place) * job.tones + cell.row % job.tones);
  let there = stateRow(chosen[scenario] * job.tones + cell.row % job.tones);
  copyVariables(here, there, cell.part);
  copyColumn(here, there, INTERFERENCE, cell.part);
  if cell.part == 0u {
    state[here + valueOffset()] = source[there + valueOffset()];
  }
}
