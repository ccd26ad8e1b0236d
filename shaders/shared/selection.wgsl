// 1 for each scenario that operations change, [B].
@group(0) @binding(1) var<storage> selected: array<u32>;

// False too for a scenario beyond the last.
fn isSelected(scenario: u32) -> bool {
  return (scenario < job.scenarios) & ((job.isForAll | selected[min(scenario, job.scenarios - 1u)]) != 0u);
}
