import { pricedBaseline } from './prices.js';

/** Distributed spectrum balancing: water-filling, with the level lowered on each tone by the harm done there. */
export const dsb = pricedBaseline((weight, _power, interference, cost) => weight / cost - interference);
