const MOST_ITERATIONS = 32;
/** The share of the budget by which the powers may miss it. float32 can still resolve it. */
const BUDGET_TOLERANCE = 1e-5;

/** What one user faces on its tones, [T]. */
export interface Channel {
  /** Noise and crosstalk over the direct gain. */
  interference: Float64Array;
  /** What a unit of power costs on the tone, besides the budget's multiplier. */
  price: Float64Array;
  limit: Float64Array;
}

/**
 * Sets `power` to clip(weight / (λ + price) − interference, 0, limit), with the multiplier λ that spends the budget. It
 * is found by Newton's method from `guess`, within a bracket, and is negative only if the budget `isExact`.
 */
export function waterFill(
  { interference, price, limit }: Channel,
  user: { weight: number; budget: number; isExact: boolean; guess: number },
  power: Float64Array,
): void {
  const { weight, isExact } = user;
  const budget = Math.min(
    user.budget,
    limit.reduce((sum, most) => sum + most),
  );
  const lowest = isExact ? -price.reduce((a, b) => Math.max(a, b)) : 0;
  let [low, high] = [lowest, (weight * power.length) / Math.max(budget, 1e-20)];
  let multiplier = Math.max(low, Math.min(user.guess, high));
  for (let i = 0; i < MOST_ITERATIONS; i++) {
    let excess = -budget;
    let slope = 0;
    for (let t = 0; t < power.length; t++) {
      const cost = multiplier + price[t];
      const level = cost < 0 ? Infinity : weight / Math.max(cost, 1e-25);
      const wanted = level - interference[t];
      power[t] = Math.min(Math.max(wanted, 0), limit[t]);
      excess += power[t];
      if (wanted > 0 && wanted < limit[t]) slope += level * level;
    }
    if (Math.abs(excess) <= BUDGET_TOLERANCE * budget || (excess < 0 && multiplier <= lowest)) return;
    if (excess > 0) low = multiplier;
    else high = multiplier;
    const newton = multiplier + (excess * weight) / slope;
    multiplier = newton > low && newton < high ? newton : i === 0 && excess < 0 ? lowest : (low + high) / 2;
  }
}
