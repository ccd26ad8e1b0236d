// Copies the rows of a level's tones next to each other, from the first segment into the second.
// An item is a vector of a row, which has job.count of them.

@group(0) @binding(1) var<storage> tones: array<u32>;
@group(0) @binding(2) var<storage> source: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> rows: array<vec4f>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let cell = cellOf(job.firstItem + id.x, job.count);
  let row = job.secondFirstRow + cell.row;
  let wanted = row / job.tones * job.sourceTones + tones[row % job.tones];
  if (job.firstItem + id.x < job.endItem) & (row < job.secondEndRow) & (wanted >= job.firstRow) & (wanted < job.endRow) {
    let offset = cell.part << job.tileShift;
    rows[rowStart(cell.row, job.count) + offset] = source[rowStart(wanted - job.firstRow, job.count) + offset];
  }
}
