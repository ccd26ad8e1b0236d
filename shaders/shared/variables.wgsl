// For kernels that make the rows of one population from those of another.

@group(0) @binding(4) var<storage, read_write> state: array<vec4f>;
@group(0) @binding(5) var<storage> source: array<vec4f>;

// `here` and `there` are where the rows start, in `state` and in `source`.
fn copyColumn(here: u32, there: u32, column: u32, quad: u32) {
  state[here + offsetOf(column, quad)] = source[there + offsetOf(column, quad)];
}

fn copyVariables(here: u32, there: u32, quad: u32) {
  copyColumn(here, there, POWER, quad);
  if isCapped() {
    copyColumn(here, there, SENSITIVITY, quad);
  }
}
