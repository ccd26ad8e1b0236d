import { pow } from '../../model/pow.js';

export type Complex = readonly [real: number, imaginary: number];

export function times([a, b]: Complex, [c, d]: Complex): Complex {
  return [a * c - b * d, a * d + b * c];
}

export function over([a, b]: Complex, [c, d]: Complex): Complex {
  const norm = c * c + d * d;
  return [(a * c + b * d) / norm, (b * c - a * d) / norm];
}

export function magnitude([a, b]: Complex): number {
  return Math.hypot(a, b);
}

export function phase([a, b]: Complex): number {
  return Math.atan2(b, a);
}

/** The principal value of z to a real power. */
export function raise(z: Complex, exponent: number): Complex {
  const radius = pow(magnitude(z), exponent);
  const angle = phase(z) * exponent;
  return [radius * Math.cos(angle), radius * Math.sin(angle)];
}
