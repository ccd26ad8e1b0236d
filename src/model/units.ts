import { pow } from './pow.js';

export function fromDb(db: number): number {
  return pow(10, db / 10);
}

export function toDb(ratio: number): number {
  return 10 * Math.log10(ratio);
}

export function dbmToWatts(dbm: number): number {
  return fromDb(dbm - 30);
}

export function wattsToDbm(watts: number): number {
  return toDb(watts) + 30;
}
