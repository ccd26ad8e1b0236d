import { pricedBaseline } from './prices.js';

/** Weighted minimum mean square error: the best amplitude for the last point's receivers and error weights. */
export const wmmse = pricedBaseline((weight, power, interference, cost) => {
  const curvature = cost + (weight * power) / (interference * (interference + power));
  return power * (weight / (interference * curvature)) ** 2;
});
