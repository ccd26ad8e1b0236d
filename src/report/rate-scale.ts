import { rateMbps } from '../formats/results/members.js';

export interface RateScale {
  rateUnit: string;
  /** Turns bits per symbol into `rateUnit`. */
  rateOf(bits: number): number;
}

export function rateScale(symbolRateHz?: number): RateScale {
  if (!symbolRateHz) return { rateUnit: 'bits/symbol', rateOf: (bits) => bits };
  return { rateUnit: 'Mbit/s', rateOf: (bits) => rateMbps(bits, symbolRateHz) };
}
