// Looks for the multipliers that give the lowest bound, by column generation in a trust region. The tones are searched
// only locally here, so what it finds is an estimate, which the trees then prove.
import { ABREAST } from '../../backends/simd/boxes.js';
import { type Columns, SLOTS } from './columns.js';
import { Master } from './master.js';
import type { Proof } from './proof.js';

const FIRST_RADIUS = 0.3;
const MOST_RADIUS = 2;
/** A multiplier at 0 can move by the radius times this share of the dual, divided among the users. */
const LEAST_SCALE = 0.05;

export class PriceSearch {
  private radius = FIRST_RADIUS;
  private round = 0;

  constructor(
    private readonly columns: Columns,
    public multipliers: Float64Array,
    private readonly proof: Pick<Proof, 'stop' | 'tree'>,
  ) {}

  /** Ascends on each tone from its best column, from that of the tone before, and from its other columns in turn. */
  async generate(multipliers = this.multipliers): Promise<void> {
    const { columns } = this;
    const { stop, tree } = this.proof;
    const { scenario } = columns.lagrangian;
    const terms = columns.lagrangian.terms(multipliers);
    const isUpward = this.round++ % 2 === 0;
    for (let step = 0, before = -1; step < scenario.tones && !stop.reason(); step++) {
      const k = isUpward ? step : scenario.tones - 1 - step;
      const tone = scenario.tone(k);
      const starts = new Set([columns.best(k, multipliers)]);
      if (before >= 0) starts.add(before);
      for (let j = 0; j < columns.counts[k] && starts.size < ABREAST; j++) {
        starts.add(k * SLOTS + ((this.round + j) % columns.counts[k]));
      }
      const powers = Array.from(starts, (column) => columns.powerOf(column));
      columns.offer(k, tone, tree.ascend(tone, terms, powers), multipliers);
      before = columns.best(k, multipliers);
      if (step % 16 === 0) await stop.breathe();
    }
  }

  /** Tries one move of the multipliers. Returns false if the columns promise less than `tolerance` from any. */
  async step(tolerance: number): Promise<boolean> {
    const { columns, multipliers, radius } = this;
    const { lagrangian } = columns;
    const { rows, scenario } = lagrangian;
    const here = columns.estimate(multipliers);
    if (rows.length === 0 || !(here > 0)) return false;
    const scale = (i: number): number => (LEAST_SCALE * (rows[i].kind === 'share' ? 1 : here)) / scenario.users;
    const reach = multipliers.map((own, i) => radius * (Math.abs(own) + scale(i)));
    const low = multipliers.map((own, i) => (rows[i].isEquality ? own - reach[i] : Math.max(0, own - reach[i])));
    const high = multipliers.map((own, i) => Math.min(rows[i].most, own + reach[i]));
    const found = await new Master(columns, low, high, here).minimise(
      0.03 * radius * here,
      tolerance / 2,
      this.proof.stop,
    );
    const next = found.map((own) => own / lagrangian.shareSum(found));
    const promised = here - columns.estimate(next);
    // A convex function that falls by little over a small region may fall by proportionally more over a large one.
    if (!(promised > tolerance * Math.min(1, Math.max(0.25, radius / FIRST_RADIUS)))) return false;

    await this.generate(next);
    const gained = columns.estimate(multipliers) - columns.estimate(next);
    if (gained > 0) this.multipliers = next;
    if (gained > promised / 2) this.radius = Math.min(MOST_RADIUS, 2 * radius);
    else if (gained < -promised / 2) this.radius = radius / 2;
    return true;
  }
}
