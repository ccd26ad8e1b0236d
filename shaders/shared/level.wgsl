// For kernels that visit the cells of a level with its gains at hand.

@group(0) @binding(5) var<storage> lanes: array<Lane>;
// The scenario's tone at each place.
@group(0) @binding(6) var<storage> tones: array<u32>;

fn gainsOfCell(cell: Cell) -> u32 {
  return gainsOf(tones[cell.place] - job.segmentTone, lanes[cell.lane].scenario);
}
