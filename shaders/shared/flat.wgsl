// Arrays as the host keeps them, unpadded and one after another. Offsets into them count floats.

@group(0) @binding(8) var<storage, read_write> flat: array<f32>;

// The users of a block, from a row whose users are `stride` apart. Beyond the last user it holds `padding`.
fn gather(row: u32, stride: u32, block: u32, padding: f32) -> vec4f {
  let users = 4u * block + vec4u(0u, 1u, 2u, 3u);
  let at = row + min(users, vec4u(job.users - 1u)) * stride;
  return select(vec4f(padding), vec4f(flat[at.x], flat[at.y], flat[at.z], flat[at.w]), users < vec4u(job.users));
}

const BLOCK_USERS = 4u;

fn scatter(row: u32, block: u32, values: vec4f) {
  for (var i = 0u; i < BLOCK_USERS; i++) {
    if 4u * block + i < job.users {
      flat[row + 4u * block + i] = values[i];
    }
  }
}

// One block of one tone of one lane.
struct Cell {
  lane: u32,
  place: u32,
  block: u32,
}

// Blocks vary fastest and places slowest, so the tones of a segment are a run of items.
fn cellOf(item: u32) -> Cell {
  let row = item / job.blocks;
  return Cell(row % job.lanes, row / job.lanes, item % job.blocks);
}

// Where a cell's row begins in the given one of several [L,T,N] arrays.
fn rowOf(cell: Cell, section: u32) -> u32 {
  return ((section * job.lanes + cell.lane) * job.levelTones + cell.place) * job.users;
}
