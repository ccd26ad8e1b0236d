// Tests the candidates after a round, lists those that go on, and sizes the next round's dispatch. An item is a candidate.
// job.pairs are those of the next round. The order of the list varies, and no candidate's numbers depend on it.
#import shared/selection
#import shared/objective

// The arguments of an indirect dispatch, and the candidates that it covers.
struct Turn {
  workgroups: atomic<u32>,
  y: u32,
  z: u32,
  live: atomic<u32>,
}

struct Live {
  turns: array<Turn, 2>,
  // The rounds run in this ascent, summed over candidates.
  visits: u32,
  list: array<u32>,
}

struct Rounds {
  count: atomic<u32>,
  last: atomic<u32>,
}

@group(0) @binding(2) var<storage, read_write> live: Live;
@group(0) @binding(3) var<storage, read_write> rounds: array<Rounds>;
@group(0) @binding(4) var<storage> state: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> candidates: array<Candidate>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if job.firstItem + id.x == 0u {
    live.visits += atomicExchange(&live.turns[job.turn].live, 0u);
    atomicStore(&live.turns[job.turn].workgroups, 0u);
  }
  let member = memberOf(id.x);
  let scenario = member.item / job.size;
  let before = candidates[member.item];
  let isLive = member.hasItem & isSelected(scenario) & (before.converged == 0u);
  let objective = objectiveOf(member, isLive & (job.round > 0u));
  storageBarrier();
  if !isLive | (member.rank > 0u) {
    return;
  }

  if job.round > 0u {
    if atomicExchange(&rounds[scenario].last, job.round) != job.round {
      atomicAdd(&rounds[scenario].count, 1u);
    }
    let change = objective - before.objective;
    let gain = select(change, abs(change), job.isSettling != 0u);
    let converged = (job.isTested != 0u) & (gain <= job.tolerance * abs(objective));
    candidates[member.item] = Candidate(objective, u32(converged));
    if converged {
      return;
    }
  }
  let place = atomicAdd(&live.turns[1u - job.turn].live, 1u);
  live.list[place] = member.item;
  let pairs = (place + 1u) * job.pairs;
  atomicMax(&live.turns[1u - job.turn].workgroups, (pairs + job.pairsPerWorkgroup - 1u) / job.pairsPerWorkgroup);
}
