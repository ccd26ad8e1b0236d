// Proves a bound on a scenario of many tones. It settles the prices, and then searches the tones in passes of ever more
// nodes, so that the bound falls evenly whenever it is stopped and nothing but one number is kept of each tree.
import { Columns } from './columns.js';
import { type Aim, Lagrangian } from './lagrangian.js';
import { PriceSearch } from './prices.js';
import type { Proof } from './proof.js';
import type { BoundScenario } from './scenario.js';
import { boundAlone } from './tone.js';

/** Nodes for each tone in the first pass, and the factor from one pass to the next. */
const FIRST_NODES = 64;
const GROWTH = 16;
const MOST_PRICE_ROUNDS = 60;
/** The nodes that a tone counts for in a round of the prices. */
const PRICING_NODES = 32;

// Shares of the allowance, which is the asked gap times the value.
/** The prices are settled to within this. */
const PRICE_TOLERANCE = 0.03;
/** An estimate of the dual that is this close to the value leaves nothing to mend. */
const CLOSE_ENOUGH = 0.2;
/** The trees are not asked to come closer to the estimate than this, and where that cannot be enough, than the second. */
const LEAST_SLACK = 0.1;
const HOPELESS_SLACK = 0.25;

/** The level at which gaps must be cut off for their sum to be `total`. */
function cutOff(gaps: Float64Array, total: number): number {
  const rising = gaps.slice().sort();
  let left = total;
  for (let i = 0; i < rising.length; left -= rising[i++]) {
    if (rising[i] * (rising.length - i) >= left) return left / (rising.length - i);
  }
  return Infinity;
}

class ManyTones {
  private readonly lagrangian: Lagrangian;
  private readonly columns: Columns;
  /** The multipliers for which `toneBounds` hold. */
  private multipliers!: Float64Array;
  private readonly toneBounds: Float64Array;
  private best = Infinity;
  /** The estimate of the dual when the prices were last settled. */
  private settled = -Infinity;

  constructor(
    private readonly scenario: BoundScenario,
    aim: Aim,
    private readonly proof: Proof,
  ) {
    this.lagrangian = new Lagrangian(scenario, aim);
    this.columns = new Columns(this.lagrangian);
    this.toneBounds = new Float64Array(scenario.tones);
  }

  private get allowance(): number {
    return this.proof.gap * Math.max(this.proof.value(), this.proof.needsAnyBound ? 0.5 * this.settled : 1);
  }

  private get isOver(): boolean {
    return this.best <= this.proof.wanted() || this.proof.nodesLeft <= 0 || this.proof.stop.reason() !== undefined;
  }

  async run(): Promise<void> {
    const { proof, scenario } = this;
    await this.setMultipliers(await this.lagrangian.multipliersAt(proof.power(), proof.stop));
    await this.addAnswer();
    for (let nodes = FIRST_NODES; !this.isOver;) {
      await this.settlePrices();
      const slack = this.slack();
      if (this.isOver || slack === undefined) return;
      const gaps = this.toneBounds.map((bound, k) => Math.max(0, bound - this.valueOf(k)));
      const level = cutOff(gaps, 0.98 * slack);
      if (gaps.reduce((sum, gap) => sum + gap) <= slack) return;
      const open = [...gaps.keys()].filter((k) => gaps[k] > level).sort((a, b) => gaps[b] - gaps[a]);
      // The last pass that the limit of work allows shares out all that is left.
      const fair = Math.ceil(proof.nodesLeft / open.length);
      const mostNodes = fair < 3 * nodes ? Math.max(fair, Math.floor((2 * nodes) / GROWTH)) : nodes;
      if (await this.searchTones(open, level, mostNodes)) nodes = Math.min(GROWTH * nodes, GROWTH * proof.nodesLeft);
      proof.nodesLeft -= scenario.tones;
    }
  }

  private valueOf(k: number): number {
    return this.columns.valueOf(this.columns.best(k, this.multipliers), this.multipliers);
  }

  /** How far above the estimate of the dual the trees may leave the bound, unless no bound that they give is of use. */
  private slack(): number | undefined {
    const room = this.proof.wanted() - this.columns.estimate(this.multipliers);
    if (room > LEAST_SLACK * this.allowance) return room;
    if (room > 0) return this.proof.needsAnyBound ? LEAST_SLACK * this.allowance : room;
    return this.proof.needsAnyBound ? HOPELESS_SLACK * this.allowance - room / 10 : undefined;
  }

  private report(): void {
    const bound = this.lagrangian.bound(this.multipliers, this.toneBounds);
    if (bound < this.best) this.best = bound;
    this.proof.report(this.best);
  }

  private async setMultipliers(multipliers: Float64Array): Promise<void> {
    const terms = this.lagrangian.terms((this.multipliers = multipliers));
    this.toneBounds.fill(Infinity);
    await this.scenario.forEachTone(this.proof.stop, (tone, k) => (this.toneBounds[k] = boundAlone(tone, terms)));
    this.report();
  }

  private addAnswer(): Promise<void> {
    const { users } = this.scenario;
    const power = this.proof.power();
    return this.scenario.forEachTone(this.proof.stop, (tone, k) => {
      this.columns.offer(k, tone, power.subarray(k * users, (k + 1) * users), this.multipliers);
    });
  }

  /** If the columns have come to promise more than the answer has, looks for better prices and a better answer. */
  private async settlePrices(): Promise<void> {
    const { columns, proof, scenario } = this;
    const search = new PriceSearch(columns, this.multipliers, proof);
    const isFirst = this.settled === -Infinity;
    const roundNodes = PRICING_NODES * scenario.tones;
    if (isFirst) await search.generate();
    const before = columns.estimate(this.multipliers);
    const isSettled = (estimate: number): boolean =>
      proof.needsAnyBound && estimate - proof.value() <= CLOSE_ENOUGH * this.allowance;
    const hasRisen = before - this.settled > PRICE_TOLERANCE * this.allowance;
    if (isFirst || hasRisen) this.settled = before;
    if (!hasRisen || isSettled(before)) return;

    const rounds = Math.min(MOST_PRICE_ROUNDS, proof.nodesLeft / roundNodes / 4);
    for (let round = 1; round <= rounds && !proof.stop.reason() && !isSettled(this.settled); round++) {
      const tolerance = PRICE_TOLERANCE * Math.max(this.allowance, 3 * (proof.wanted() - this.settled));
      if (!(await search.step(tolerance))) break;
      proof.nodesLeft -= roundNodes;
      this.settled = columns.estimate(search.multipliers);
      proof.report(this.best);
    }
    if (proof.stop.reason()) return;
    await proof.offer(columns.spectrum(search.multipliers, (PRICE_TOLERANCE * this.allowance) / scenario.tones));
    await this.addAnswer();

    // New prices void the trees' work, so they must be needed or gain a good part of the slack.
    const [old, found] = [columns.estimate(this.multipliers), columns.estimate(search.multipliers)];
    const least = isFirst ? 0 : Math.max(2 * PRICE_TOLERANCE * this.allowance, (proof.wanted() - found) / 2);
    if (old - found > least) await this.setMultipliers(search.multipliers);
    this.settled = columns.estimate(this.multipliers);
  }

  /** Returns whether any tone ran out of nodes. */
  private async searchTones(open: number[], slack: number, mostNodes: number): Promise<boolean> {
    const { scenario, columns, multipliers, toneBounds, proof } = this;
    const terms = this.lagrangian.terms(multipliers);
    let isCutShort = false;
    await proof.searchTones(
      open.length,
      (i) => {
        const start = columns.powerOf(columns.best(open[i], multipliers)).slice();
        return { tone: scenario.tone(open[i]), terms, start, slack, mostNodes };
      },
      (i, { bound, power, nodes }) => {
        const k = open[i];
        if (bound < toneBounds[k]) toneBounds[k] = bound;
        columns.offer(k, scenario.tone(k), power, multipliers);
        proof.nodesLeft -= nodes;
        isCutShort ||= nodes >= mostNodes;
        this.report();
        return this.best > proof.wanted() && proof.nodesLeft > 0;
      },
    );
    return isCutShort;
  }
}

export function proveManyTones(scenario: BoundScenario, aim: Aim, proof: Proof): Promise<void> {
  return new ManyTones(scenario, aim, proof).run();
}
