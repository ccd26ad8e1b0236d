/** What one user sees on one tone of a pair. */
export interface Side {
  interference: number;
  price: number;
  /** The most power that it may put there. */
  limit: number;
}

/** Keep float32 backends clear of 0/0 and of overflow. They change nothing else. */
const TINY = 1e-25;
const HUGE = 1e18;

export function clamp(value: number, least: number, most: number): number {
  return Math.min(Math.max(value, least), most);
}

/** The best power on a tone when the budget is no object. */
export function freePower(weight: number, { interference, price, limit }: Side): number {
  return clamp(weight / Math.max(price, TINY) - interference, 0, limit);
}

/**
 * The best way to spend exactly `total` on two tones: the root of the paper's equation (13), within the limits.
 *
 * With the levels u = I + x on the dearer tone and S − u on the other, the condition is w/u − w/(S − u) = Δprice.
 * Its root u = 2wS / (2w + d + √(4w² + d²)), where d = Δprice·S, subtracts nothing and squares no power.
 */
export function splitPower(weight: number, total: number, first: Side, second: Side): [number, number] {
  const isFirstDearer = first.price >= second.price;
  const [dear, cheap] = isFirstDearer ? [first, second] : [second, first];
  const sum = total + first.interference + second.interference;
  const d = Math.min(Math.min(dear.price - cheap.price, HUGE) * sum, HUGE);
  const level = (2 * weight * sum) / (2 * weight + d + Math.sqrt(4 * weight * weight + d * d) + TINY);
  const onDear = clamp(level - dear.interference, Math.max(0, total - cheap.limit), Math.min(dear.limit, total));
  const onCheap = Math.min(total - onDear, cheap.limit);
  return isFirstDearer ? [onDear, onCheap] : [onCheap, onDear];
}
