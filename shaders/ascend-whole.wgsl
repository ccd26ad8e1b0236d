// Up to job.count rounds and their tests, where a workgroup holds whole candidates. It ends when those have converged.
// An item is a candidate, whose job.seats invocations deal out its pairs.
#import shared/convergence
#import shared/one-segment
#import shared/visit

var<workgroup> lastLive: atomic<u32>;
var<workgroup> pairsToVisit: u32;

// The pairs of round i, or 0 if no candidate of the workgroup is live.
fn pairsOfRound(i: u32, isLive: bool) -> u32 {
  if isLive {
    atomicMax(&lastLive, i + 1u);
  }
  workgroupBarrier();
  if seat == 0u {
    pairsToVisit = select(0u, job.rounds[i].pairs, atomicLoad(&lastLive) > i);
  }
  return workgroupUniformLoad(&pairsToVisit);
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
  takeSeat(index);
  let item = job.firstItem + (group.x * WORKGROUP + seat) / job.seats;
  let place = seat % job.seats;
  let candidate = min(item, job.endItem - 1u);
  let scenarioRow = candidate / job.size * job.tones;
  var isLive = (item == candidate) & isSelected(candidate / job.size) & (candidates[candidate].converged == 0u);
  isLive &= (scenarioRow >= job.firstRow) & (scenarioRow < job.endRow);
  var objective = candidates[candidate].objective;

  for (var i = 0u; i < job.count; i++) {
    let pairs = pairsOfRound(i, isLive);
    if pairs == 0u {
      break;
    }
    round = job.rounds[i];
    for (var first = 0u; first < pairs; first += job.seats / TEAM) {
      let pair = first + place / TEAM;
      visitPair(visitOf(candidate, pair, isLive & (pair < pairs)));
    }
    storageBarrier();
    let before = objective;
    objective = objectiveOf(Member(candidate, place % job.team, isLive), isLive);
    storageBarrier();
    let converged = hasConverged(before, objective);
    if isLive & (place == 0u) {
      endRound(candidate, objective, converged);
    }
    isLive &= !converged;
  }
}
