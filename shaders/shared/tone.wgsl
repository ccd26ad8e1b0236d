// For kernels that pass over the gains of each row of a population, from the one segment that is bound.
#import shared/one-segment
#import shared/selection

// One tone of one candidate.
struct Tone {
  row: u32,
  scenario: u32,
  // Where its row of the population starts.
  state: u32,
  gains: GainsRow,
  isWanted: bool,
}

fn toneAt(row: u32) -> Tone {
  let scenario = row / (job.size * job.tones);
  let own = scenario * job.tones + row % job.tones;
  let isWanted = isSelected(scenario) & (own >= job.firstRow) & (own < job.endRow);
  return Tone(row, scenario, stateRow(row), gainsRow(own, job.firstRow), isWanted);
}
