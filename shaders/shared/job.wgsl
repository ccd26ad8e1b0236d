// What every kernel is told. The host reads these structs, and each kernel's bindings, from the source.
//
// Users come four to a vec4f, a block. Offsets and strides count blocks unless they say otherwise.

struct Job {
  // This dispatch does the items from firstItem up to endItem. Each kernel says what an item is.
  firstItem: u32,
  endItem: u32,

  users: u32,
  blocks: u32,
  // The s/I at the cap on bits, or 0 if there is none.
  maxSinr: f32,
  scenarioTones: u32,
  // The scenario's tone at which the bound segment of gains begins.
  segmentTone: u32,
  gainsToneStride: u32,
  gainsScenarioStride: u32,
  gainsBlockStride: u32,
  // The tones in an upload, counted over all scenarios of the chunk.
  firstRow: u32,
  rows: u32,

  lanes: u32,
  levelTones: u32,
  // The runs of VALUE_RUN that hold a value for each tone of the level.
  valueRuns: u32,
  stateToneStride: u32,
  stateLaneStride: u32,
  stateBlockStride: u32,

  // How many lanes `order` lists.
  running: u32,
  round: u32,
  firstPair: u32,
  approximations: u32,
  ceiling: f32,
  tolerance: f32,
}

struct Lane {
  scenario: u32,
  // The number of rounds after which it is frozen. All ones until it converges.
  frozenAfter: u32,
  // The objective when it was last measured, and negative before that.
  measured: f32,
}

@group(0) @binding(0) var<uniform> job: Job;

// The gains of a tone are a column for each transmitter, then a column of noise and one of masks.
fn gainsOf(toneInSegment: u32, scenario: u32) -> u32 {
  return toneInSegment * job.gainsToneStride + scenario * job.gainsScenarioStride;
}

fn columnOffset(column: u32, block: u32) -> u32 {
  return (column * job.blocks + block) * job.gainsBlockStride;
}

fn noiseOffset(block: u32) -> u32 {
  return columnOffset(job.users, block);
}

fn maskOffset(block: u32) -> u32 {
  return columnOffset(job.users + 1u, block);
}

// The fields of the state. Between rounds, INTERFERENCE is a fresh sum over POWER. CARE exists only under a cap.
const POWER = 0u;
const INTERFERENCE = 1u;
const SPARE = 2u;
const CARE = 3u;

// `place` counts the tones of the level.
fn stateOf(place: u32, lane: u32) -> u32 {
  return place * job.stateToneStride + lane * job.stateLaneStride;
}

fn fieldOffset(field: u32, block: u32) -> u32 {
  return field * job.levelTones * job.stateToneStride + block * job.stateBlockStride;
}
