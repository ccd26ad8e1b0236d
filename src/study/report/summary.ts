// Everything that a study's report says, gathered in one pass over its rows and in bounded memory.
import { STARVED_SHARE } from '../../model/goal-value.js';
import type { Algorithm } from '../../model/settings.js';
import { isLoss } from '../../report/losses.js';
import { TierCount } from '../../report/service.js';
import type { LineRow } from '../rows.js';
import { goalValueOfRows } from '../summary.js';
import { Changes } from './changes.js';
import { Quantiles } from './quantiles.js';
import { Reach } from './reach.js';

/** Up to this many groups each get a plot of rate against reach. */
export const MOST_PLOTTED_GROUPS = 4;

/** Puts the entries of some lists in another order. Entry i comes from `order[i]`. */
function permute(order: readonly number[], ...lists: (unknown[] | Float64Array)[]): void {
  for (const list of lists) {
    const before = list.slice();
    order.forEach((from, i) => (list[i] = before[from]));
  }
}

/** Sums over some lines. Arrays have an entry for each algorithm. */
export class Totals {
  lines = 0;
  targets = 0;
  readonly rateMbps: Float64Array;
  readonly weightedMbps: Float64Array;
  readonly powerMw: Float64Array;
  readonly targetsMet: Float64Array;
  /** Lines that have a lower rate with the first algorithm than with this one. */
  readonly losers: Float64Array;
  /** Lines with less than 1% of their scenario's mean rate. */
  readonly starved: Float64Array;

  constructor(algorithms: number) {
    const zeros = (): Float64Array => new Float64Array(algorithms);
    this.rateMbps = zeros();
    this.weightedMbps = zeros();
    this.powerMw = zeros();
    this.targetsMet = zeros();
    this.losers = zeros();
    this.starved = zeros();
  }

  /** `meanMbps` is the mean rate in the line's scenario. */
  add(line: LineRow[], meanMbps: number[]): void {
    const hasTarget = line[0].targetMbps > 0;
    this.lines++;
    if (hasTarget) this.targets++;
    for (let i = 0; i < line.length; i++) {
      const { rateMbps, weight, powerMw, targetMet } = line[i];
      this.rateMbps[i] += rateMbps;
      this.weightedMbps[i] += weight * rateMbps;
      this.powerMw[i] += powerMw;
      if (hasTarget && targetMet) this.targetsMet[i]++;
      if (rateMbps < STARVED_SHARE * meanMbps[i]) this.starved[i]++;
      if (isLoss(rateMbps, line[0].rateMbps)) this.losers[i]++;
    }
  }
}

export interface Group {
  totals: Totals;
  reach?: Reach;
}

export class Summary {
  /** The order of every array here. */
  readonly algorithms: Algorithm[];
  readonly all: Totals;
  readonly points: Totals[];
  readonly groups = new Map<string, Group>();
  readonly reach: Reach;
  readonly rates: Quantiles[];
  /** [direction][algorithm]. */
  readonly tiers: TierCount[][];
  /** The sum of each scenario's lowest rate. */
  readonly lowestMbps: Float64Array;
  /** For each point of the sweep, its scenarios and the sum of their goal's values: as they are, and as Mbit/s if they are bits. */
  readonly goals: { scenarios: number; value: Float64Array; mbps: Float64Array }[];
  /** From each algorithm but the first, to the first. */
  readonly changes: Changes[];
  /** Scenarios on which the first algorithm ran out of rounds. */
  unconverged = 0;
  scenarios = 0;
  isWeighted = false;
  /** Where each algorithm's rows come in a scenario. */
  private readonly places: number[];

  /** `algorithms` is the order of the rows. The report's `subject` comes first here. */
  constructor(algorithms: readonly Algorithm[], subject: Algorithm, points: number, directions = 1) {
    const count = algorithms.length;
    this.algorithms = [subject, ...algorithms.filter((algorithm) => algorithm !== subject)];
    this.places = this.algorithms.map((algorithm) => algorithms.indexOf(algorithm));
    this.all = new Totals(count);
    this.points = Array.from({ length: points }, () => new Totals(count));
    this.reach = new Reach(count);
    this.rates = algorithms.map(() => new Quantiles());
    this.tiers = Array.from({ length: directions }, () => algorithms.map(() => new TierCount()));
    this.lowestMbps = new Float64Array(count);
    this.goals = this.points.map(() => ({
      scenarios: 0,
      value: new Float64Array(count),
      mbps: new Float64Array(count),
    }));
    this.changes = algorithms.slice(1).map(() => new Changes());
  }

  /** Takes one scenario's rows, ordered by algorithm and then by line. */
  addScenario(rows: readonly LineRow[]): void {
    const { places } = this;
    const lines = rows.length / places.length;
    const byAlgorithm = places.map((place) => rows.slice(place * lines, (place + 1) * lines));
    const meanMbps = byAlgorithm.map((own) => own.reduce((sum, row) => sum + row.rateMbps, 0) / lines);
    for (let n = 0; n < lines; n++)
      this.addLine(
        byAlgorithm.map((own) => own[n]),
        meanMbps,
      );
    const goal = this.goals[rows[0].point];
    const live = rows.find((row) => row.bits > 0);
    goal.scenarios++;
    byAlgorithm.forEach((own, i) => {
      const value = goalValueOfRows(own);
      goal.value[i] += value;
      goal.mbps[i] += live ? (value * live.rateMbps) / live.bits : 0;
      this.lowestMbps[i] += Math.min(...own.map((row) => row.rateMbps));
    });
    if (rows[places[0] * lines].status === 'round-limit') this.unconverged++;
    this.scenarios++;
  }

  /** Puts the baselines in another order, such as the best first, once all scenarios have been added. */
  reorder(algorithms: readonly Algorithm[]): void {
    const order = algorithms.map((algorithm) => this.algorithms.indexOf(algorithm));
    const groups = [...this.groups.values()];
    const totals = [this.all, ...this.points, ...groups.map((group) => group.totals)];
    permute(order, this.algorithms, this.rates, this.lowestMbps, ...this.tiers);
    for (const sums of [...totals, ...this.goals])
      permute(order, ...Object.values(sums).filter((each) => each instanceof Float64Array));
    for (const { reach } of [this, ...groups]) permute(order, ...(reach?.ratesByBin() ?? []));
    permute(
      order.slice(1).map((i) => i - 1),
      this.changes,
    );
  }

  /** Takes one line's row for each algorithm. */
  private addLine(line: LineRow[], meanMbps: number[]): void {
    const { point, group: name, lengthM, weight } = line[0];
    const group = this.groupOf(name);
    this.all.add(line, meanMbps);
    this.points[point].add(line, meanMbps);
    group.totals.add(line, meanMbps);
    const byReach = this.reach.addLine(lengthM);
    const byGroupReach = group.reach?.addLine(lengthM);
    for (let i = 0; i < line.length; i++) {
      this.rates[i].add(line[i].rateMbps);
      this.tiers[point % this.tiers.length][i].add(line[i].rateMbps);
      byReach[i].add(line[i].rateMbps);
      byGroupReach?.[i].add(line[i].rateMbps);
      if (i > 0) this.changes[i - 1].add(line[i].rateMbps, line[0]);
    }
    if (weight !== 1) this.isWeighted = true;
  }

  private groupOf(name: string): Group {
    let group = this.groups.get(name);
    if (!group) {
      const count = this.algorithms.length;
      group = {
        totals: new Totals(count),
        reach: this.groups.size < MOST_PLOTTED_GROUPS ? new Reach(count) : undefined,
      };
      this.groups.set(name, group);
    }
    return group;
  }
}
