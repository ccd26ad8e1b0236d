import { pricedBaseline } from './prices.js';

/** SCALE: bounds log(1 + x) below by a·log(x) + b, tight at the last point, and takes one fixed-point step on that. */
export const scale = pricedBaseline((weight, power, interference, cost) => {
  const slope = power / (power + interference);
  return (weight * slope) / cost;
});
