// The certificate of one scenario: a bound on its goal, whether its minimum rates are impossible, and any better answer.
import { goalOf } from '../../model/goals/index.js';
import { isPlugged } from '../../model/goal-value.js';
import type { Settings } from '../../model/settings.js';
import type { Stop } from '../../model/stop.js';
import type { Batch, Solution } from '../../model/types.js';
import { type Aim, ROUNDING_MARGIN } from './lagrangian.js';
import { proveManyTones } from './many-tones.js';
import { proveOneTone } from './one-tone.js';
import type { Proof, SearchTones } from './proof.js';
import { BoundScenario } from './scenario.js';
import { type Tree, workOfNode } from './tree.js';

/** In the units of `workOfNode`. It takes about two minutes of one core with AVX-512. */
const MOST_WORK = 3e10;

/** How far the work on one scenario has come. */
export interface BoundProgress {
  /** How far the bound lies above the answer, as a share of it. */
  gap: number;
  /** The share of the limit of work that is spent. */
  work: number;
}

export interface Certifier {
  settings: Settings & { certify: number };
  /** Runs `fipdb` on the scenario, from these powers if they are given. Its answer is feasible. */
  solve(start?: Float64Array): Promise<Solution>;
  tree: Tree;
  searchTones: SearchTones;
  stop: Stop;
  onProgress(progress: BoundProgress): void;
}

export function mostNodesOf({ certifyNodes }: Settings, users: number): number {
  return certifyNodes ?? Math.ceil(MOST_WORK / workOfNode(users));
}

function isMet({ shortfall }: Solution): boolean {
  return !shortfall.some(Boolean);
}

function isBetter({ weight, minBits }: Batch, settings: Settings, found: Solution, answer: Solution): boolean {
  if (!isMet(found) || !isMet(answer)) return isMet(found);
  // Users are held at their minimums for the sake of the rest, who must not pay for a higher sum.
  const holds = goalOf(settings.goal).isObjective && settings.minRateMode === 'hold';
  const rest = ({ bits }: Solution): number =>
    bits.reduce((sum, own, n) => sum + (minBits[n] ? 0 : weight[n] * own), 0);
  return found.goalValue[0] > answer.goalValue[0] && (!holds || rest(found) >= rest(answer));
}

/** The least of nats / share, or else the weighted sum. */
function valueUnder({ weight, share }: Aim, nats: Float64Array): number {
  if (!share.some(Boolean)) return nats.reduce((sum, own, n) => sum + weight[n] * own, 0);
  return nats.reduce((least, own, n) => (share[n] > 0 ? Math.min(least, own / share[n]) : least), Infinity);
}

/** Takes a batch of one and feasible powers for it. The bound holds whenever it stops. */
export async function certifyScenario(batch: Batch, given: Solution, certifier: Certifier): Promise<Solution> {
  const { settings, stop, tree, searchTones } = certifier;
  const scenario = new BoundScenario(batch, settings.budgetMode);
  const mostNodes = mostNodesOf(settings, batch.users);
  let [answer, nodesLeft] = [given, mostNodes];

  async function offer(start?: Float64Array): Promise<void> {
    const found = await certifier.solve(start);
    if (!isBetter(batch, settings, found, answer)) return;
    answer = { ...found, rounds: found.rounds.map((rounds) => rounds + answer.rounds[0]) };
    if (given.status[0] !== 'targets-missed') answer.status = given.status;
  }

  /** Works on the goal until its gap is closed, or on the minimum rates until they are met or impossible. */
  async function prove(aim: Aim, isGoal: boolean): Promise<number> {
    const value = (): number =>
      valueUnder(
        aim,
        answer.bits.map((bits) => bits * Math.LN2),
      );
    let best = valueUnder(aim, scenario.mostNats) * (1 + ROUNDING_MARGIN);
    let [valued, known] = [answer, value()];
    const proof: Proof = {
      power: () => answer.power,
      value: () => (valued === answer ? known : ((valued = answer), (known = value()))),
      wanted: () => (isGoal ? proof.value() * (1 + settings.certify) : isMet(answer) ? Infinity : 1),
      gap: isGoal ? settings.certify : Math.min(settings.certify, 1e-3),
      needsAnyBound: isGoal,
      offer,
      report(bound) {
        if (bound < best) best = bound;
        certifier.onProgress({
          gap: isGoal ? best / proof.value() - 1 : Infinity,
          work: 1 - proof.nodesLeft / mostNodes,
        });
      },
      nodesLeft: isGoal ? nodesLeft : nodesLeft / 2,
      stop,
      tree,
      searchTones,
    };
    const allowed = proof.nodesLeft;
    if (best > proof.wanted() && !stop.reason()) {
      await (batch.tones === 1 ? proveOneTone : proveManyTones)(scenario, aim, proof);
    }
    nodesLeft -= allowed - proof.nodesLeft;
    return best;
  }

  const isWeak = settings.algorithm !== 'fipdb' || settings.maxRounds !== null;
  if (isWeak && !stop.reason()) await offer();

  // A minimum rate counts as met a little below its figure, so the proof must cover those powers too.
  const none = new Float64Array(batch.users);
  const targets = batch.minBits.map((bits) => bits * Math.LN2 * (1 - ROUNDING_MARGIN));
  const isImpossible = !isMet(answer) && (await prove({ weight: none, share: targets, target: none }, false)) < 1;

  // An answer that misses its targets is compared with the problem that has none, so that the bound covers it too.
  const plugged = Uint8Array.from(none, (_, n) => Number(isPlugged(batch, n)));
  const shares = goalOf(settings.goal).shares?.(batch, plugged);
  const aim = {
    weight: shares ? none : batch.weight,
    share: shares ?? none,
    target: isMet(answer) ? targets : none,
  };
  const bound = (await prove(aim, true)) / Math.LN2;
  return { ...answer, upperBound: Float64Array.of(bound), targetsImpossible: Uint32Array.of(Number(isImpossible)) };
}
