import { type Pursuit, sum, TIE_SHARE } from './goal.js';

/** Maximises a level, of which every user must have its share in bits. A share of 0 does not count. */
export function lowestShare(users: number, shares: Float64Array): Pursuit {
  return {
    weight: shares.map((share) => Number(share > 0)),
    isScaleFree: true,
    merit({ bits }, b) {
      let lowest = Number.MAX_VALUE;
      for (let i = b * users; i < (b + 1) * users; i++) if (shares[i]) lowest = Math.min(lowest, bits[i] / shares[i]);
      return lowest;
    },
    demand({ bits }, { weight, barrier, isGivenUp, base, need }, b) {
      // Weights only trade bits at their own rates of exchange. So the level is where the weighted needs take up the
      // weighted bits, less the slack. A user whose minimum rate lies above the level needs just that.
      let level = Infinity;
      let worth = 1;
      for (let pass = 0; pass < 3; pass++) {
        let carried = 0;
        let claimed = 0;
        let surplus = 0;
        for (let i = b * users; i < (b + 1) * users; i++) {
          const own = Math.max((weight[i] * bits[i]) / 2, weight[i] * bits[i] - barrier[b]);
          if (shares[i] > 0 && need[i] <= level * shares[i]) {
            carried += own;
            claimed += weight[i] * shares[i];
          } else if (need[i] > 0 && !isGivenUp[i]) surplus += own - weight[i] * need[i];
        }
        if (claimed === 0) break;
        level = (carried + Math.max(-carried / 2, Math.min(surplus, carried))) / claimed;
        worth = carried || 1;
      }
      const tie = (TIE_SHARE * worth) / (sum(bits, users, b) || 1);
      for (let i = b * users; i < (b + 1) * users; i++) {
        if (shares[i]) need[i] = Math.max(need[i], level * shares[i]);
        base[i] = tie;
      }
      return worth;
    },
  };
}
