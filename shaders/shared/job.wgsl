// What every kernel is told, and how buffers are laid out. The host reads this struct from the source.
//
// Users come four to a vec4f, a quad. Those that pad the last quad have a mask, a weight and gains of 0.
// A row is one tone of one scenario or candidate. Its `width` vectors are `1 << tileShift` apart, because that many
// consecutive rows are interleaved, so that invocations on neighbouring tones load neighbouring vectors.
#import shared/round

struct Job {
  // This dispatch does the items from firstItem up to endItem. Each kernel says what an item is.
  firstItem: u32,
  endItem: u32,

  scenarios: u32,
  users: u32,
  quads: u32,
  // The paths of factored gains, or 0 if they are dense.
  paths: u32,
  // 1 if there is self-interference.
  hearsItself: u32,
  tileShift: u32,
  // The s/I at the cap on bits, or 0 if there is none.
  maxSinr: f32,
  // 1 if scenarios count whether or not they are selected.
  isForAll: u32,

  // The tones of the level, and the candidates of a scenario, in the population that is written and in the one that is read.
  tones: u32,
  size: u32,
  sourceTones: u32,
  sourceSize: u32,
  // The invocations that share a sum.
  team: u32,

  // The rows of gains in the bound segment, and in a second one.
  firstRow: u32,
  endRow: u32,
  secondFirstRow: u32,
  secondEndRow: u32,

  // The schedule, as in src/backends/schedule.ts.
  span: u32,
  blocks: u32,
  // The invocations that a candidate has in ascend-whole.wgsl.
  seats: u32,
  // The number of the round after which the host will read the tally, or 0.
  reportedRound: u32,
  approximations: u32,
  tolerance: f32,

  // Each kernel that uses these says what they mean to it.
  mode: u32,
  place: u32,
  count: u32,
  share: f32,

  // Those that this dispatch runs or tests.
  @align(16) rounds: array<Round, MOST_ROUNDS_AT_ONCE>,
}

@group(0) @binding(0) var<uniform> job: Job;

fn rowStart(row: u32, width: u32) -> u32 {
  return (((row >> job.tileShift) * width) << job.tileShift) + (row & ((1u << job.tileShift) - 1u));
}

// From the start of a row to one quad of one of its columns.
fn offsetOf(column: u32, quad: u32) -> u32 {
  return (column * job.quads + quad) << job.tileShift;
}

// The vectors in a row of `cross`, which dense.wgsl and factored.wgsl describe.
fn crossWidth() -> u32 {
  return select((job.paths + 3u) / 4u, job.users * job.quads, job.paths == 0u);
}

// The columns in a row of `bounds`. The last two exist only for factored gains, and SELF only with self-interference.
const NOISE = 0u;
const MASK = 1u;
const RECEIVER = 2u;
const SELF = 3u;

fn boundsRow(row: u32) -> u32 {
  return rowStart(row, select(3u + job.hearsItself, 2u, job.paths == 0u) * job.quads);
}

// One tone of one scenario, and where its rows start.
struct GainsRow {
  scenario: u32,
  cross: u32,
  bounds: u32,
}

// `firstRow` is that of the segment of `cross` that holds the row.
fn gainsRow(row: u32, firstRow: u32) -> GainsRow {
  return GainsRow(row / job.tones, rowStart(row - firstRow, crossWidth()), boundsRow(row));
}

// The columns in a row of a population. SENSITIVITY exists only under a cap on bits. One vector more holds the tone's value.
const POWER = 0u;
const INTERFERENCE = 1u;
const SPARE = 2u;
const SENSITIVITY = 3u;

fn isCapped() -> bool {
  return job.maxSinr > 0.0;
}

fn stateColumns() -> u32 {
  return select(3u, 4u, isCapped());
}

fn stateRow(row: u32) -> u32 {
  return rowStart(row, stateColumns() * job.quads + 1u);
}

fn valueOffset() -> u32 {
  return offsetOf(stateColumns(), 0u);
}

struct Cell {
  row: u32,
  part: u32,
}

// For kernels whose items are the `parts` of each row, in the order of memory. The last tile may hold rows too many.
fn cellOf(item: u32, parts: u32) -> Cell {
  let inTile = item & ((1u << job.tileShift) - 1u);
  let index = item >> job.tileShift;
  return Cell(((index / parts) << job.tileShift) + inTile, index % parts);
}

fn usersOf(quad: u32) -> vec4u {
  return 4u * quad + vec4u(0u, 1u, 2u, 3u);
}

fn total(values: vec4f) -> f32 {
  return (values.x + values.y) + (values.z + values.w);
}

struct Candidate {
  objective: f32,
  converged: u32,
}

const QUAD = 4u;
const NONE = 0xffffffffu;
