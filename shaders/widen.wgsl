// The twin of reference/widen.ts, on one segment of `cross` and the `bounds` of its rows. An item is a quad of a row.
#import shared/selection

// [B].
@group(0) @binding(2) var<storage> factors: array<f32>;
@group(0) @binding(3) var<storage, read_write> cross: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> bounds: array<vec4f>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let cell = cellOf(job.firstItem + id.x, job.quads);
  let row = job.firstRow + cell.row;
  if (job.firstItem + id.x >= job.endItem) | (row >= job.endRow) | !isSelected(row / job.tones) {
    return;
  }
  let factor = factors[row / job.tones];
  let own = gainsRow(row, job.firstRow);
  if job.paths == 0u {
    for (var m = 0u; m < job.users; m++) {
      let coupling = cross[own.cross + offsetOf(m, cell.part)] * factor;
      cross[own.cross + offsetOf(m, cell.part)] = select(vec4f(), min(coupling, vec4f(MOST_CROSS)), coupling >= vec4f(LEAST_CROSS));
    }
  } else {
    bounds[own.bounds + offsetOf(RECEIVER, cell.part)] += log2(factor);
    if job.hearsItself == 1u {
      bounds[own.bounds + offsetOf(SELF, cell.part)] += log2(factor);
    }
  }
  let at = own.bounds + offsetOf(NOISE, cell.part);
  let noise = clamp(bounds[at] * factor, vec4f(LEAST_NOISE), vec4f(DEAD_NOISE));
  bounds[at] = select(bounds[at], noise, bounds[at] < vec4f(DEAD_NOISE));
}
