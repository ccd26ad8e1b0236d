// Rounds every tone down to whole bits, and spends the power that this frees on rounding as many as possible up.
import { project } from '../../../model/feasible.js';
import { bitLoading } from '../../../model/score.js';
import type { Batch } from '../../../model/types.js';
import { allowancesOf, type Claims } from '../../claims.js';
import { Loading } from './loading.js';

/** A user's tones that may still take a bit. At an optimum, the one that lost most by rounding is the cheapest. */
class Queue {
  private readonly tones: number[];
  private head = 0;

  constructor(
    tones: number,
    /** The bits that a tone has lost. */
    private readonly lossOf: (tone: number) => number,
  ) {
    const losses = Array.from({ length: tones }, (_, k) => lossOf(k));
    this.tones = [...losses.keys()].sort((a, b) => losses[b] - losses[a]);
  }

  /** The loss of the next tone, or undefined if none is left. */
  get loss(): number | undefined {
    return this.head < this.tones.length ? this.lossOf(this.tones[this.head]) : undefined;
  }

  /** A tone that takes its bit goes to the back, and one that does not leaves. */
  offer(takes: (tone: number) => boolean): void {
    const tone = this.tones[this.head++];
    if (takes(tone)) this.tones.push(tone);
  }
}

/** How strong user n's claim to the next bit is. Targets come first, then what the goal counts, then the others. */
function claimOf(goal: Claims, n: number, rate: number, loss: number): number {
  const target = goal.target[n];
  if (rate < target) return (goal.isHopeless[n] ? 1e6 : 2e6) + loss;
  if (goal.savesPower) return -Infinity;
  if (goal.isFair) return -rate;
  return goal.weight[n] > 0 ? loss : loss - 1e6;
}

export function loadWholeBits(scenario: Batch, power: Float64Array, goal: Claims, isLate: () => boolean): boolean {
  const { tones, users } = scenario;
  if (isLate()) return false;
  const continuous = bitLoading(scenario, power);
  const loading = new Loading({ ...scenario, budget: allowancesOf(scenario, power) });
  for (let k = 0; k < tones; k++) {
    if (isLate()) return false;
    loading.open(continuous);
  }

  const queues = Array.from(
    loading.rate,
    (_, n) => new Queue(tones, (k) => continuous[k * users + n] - loading.bits[k * users + n]),
  );
  const claimOfUser = (n: number): number => {
    const { loss } = queues[n];
    return loss === undefined ? -Infinity : claimOf(goal, n, loading.rate[n], loss);
  };
  const claims = loading.rate.map((_, n) => claimOfUser(n));
  for (let offers = 1; ; offers++) {
    let next = 0;
    for (let n = 1; n < users; n++) if (claims[n] > claims[next]) next = n;
    if (claims[next] === -Infinity || (offers % 256 === 0 && isLate())) break;
    queues[next].offer((k) => loading.tryAdding(k, next));
    claims[next] = claimOfUser(next);
  }
  loading.writeTo(power);
  project(scenario, power, 'at-most');
  return true;
}
