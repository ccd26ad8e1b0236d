import { LOSS_RATIO } from '../../report/losses.js';
import type { LineRow } from '../rows.js';

const WORST_KEPT = 10;

/** Kinds of change, each with the ratio of the new rate to the old that it stays below. */
export const CHANGE_BANDS = [
  { label: 'lose over 50%', below: 0.5 },
  { label: 'lose 10 to 50%', below: 0.9 },
  { label: 'lose 1 to 10%', below: LOSS_RATIO },
  { label: 'stay within 1%', below: 1.01 },
  { label: 'gain 1 to 10%', below: 1.1 },
  { label: 'gain 10 to 100%', below: 2 },
  { label: 'gain over 100%', below: Infinity },
].map((band) => ({ ...band, isLoss: band.below <= LOSS_RATIO }));

export interface Loss {
  row: LineRow;
  beforeMbps: number;
  lostMbps: number;
}

/** How the lines' rates change from one algorithm to another. */
export class Changes {
  /** Lines in each of `CHANGE_BANDS`. */
  readonly counts = CHANGE_BANDS.map(() => 0);
  /** The lines that lose the most Mbit/s, the worst first. */
  readonly worst: Loss[] = [];

  add(beforeMbps: number, row: LineRow): void {
    const ratio = row.rateMbps === beforeMbps ? 1 : row.rateMbps / beforeMbps;
    let band = 0;
    while (band < CHANGE_BANDS.length - 1 && ratio >= CHANGE_BANDS[band].below) band++;
    this.counts[band]++;
    const lostMbps = beforeMbps - row.rateMbps;
    if (ratio >= LOSS_RATIO || lostMbps <= (this.worst[WORST_KEPT - 1]?.lostMbps ?? 0)) return;
    this.worst.push({ row: { ...row }, beforeMbps, lostMbps });
    this.worst.sort((a, b) => b.lostMbps - a.lostMbps).splice(WORST_KEPT);
  }
}
