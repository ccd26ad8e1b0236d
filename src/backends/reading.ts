import type { Detail, Lanes, Reading } from './backend.js';

/** A reading of zeros, with the arrays that `detail` asks for. */
export function blankReading({ scenario, tones, power }: Lanes, detail: Detail): Reading {
  const priced = detail === 'prices' ? power.length : 0;
  return {
    power: new Float32Array(power.length),
    rounds: new Uint32Array(scenario.length),
    converged: new Uint8Array(scenario.length),
    value: new Float32Array(detail === 'power' ? 0 : scenario.length * tones.length),
    interference: new Float32Array(priced),
    price: new Float32Array(priced),
  };
}
