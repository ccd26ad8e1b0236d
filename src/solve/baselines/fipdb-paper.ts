import { type LineSearch, sweepBaseline } from './sweep.js';
import { type ToneView, valueAfter } from './tone-view.js';

/** Algorithm 1 has converged when neither tone's power changes by more than this share, which is 0.04 dB. */
const PRECISION = 0.01;
const MAX_APPROXIMATIONS = 100;

/** The further move that maximises the concave approximation around `move`, before it is clipped. */
function approximateStep(to: ToneView, from: ToneView, move: number): number {
  const priceGap = to.price(to.power + move) - from.price(from.power - move);
  if (to.weight === 0) return priceGap && -priceGap * Infinity;
  // The root of equation (13) that lies between the poles of the two logarithms, in the form that does not cancel.
  const alpha = 1 / (to.floor + (to.power + move));
  const beta = 1 / (from.floor + (from.power - move));
  const c = priceGap / to.weight;
  const b = 2 * alpha * beta + c * (alpha - beta);
  const r = Math.sqrt((2 * alpha * beta) ** 2 + (c * (alpha + beta)) ** 2);
  if (r === Infinity) return -c * Infinity;
  return b >= 0 ? (2 * (alpha - beta - c)) / (b + r) : (b - r) / (2 * c * alpha * beta);
}

/** The paper's Algorithm 1. The approximation is concave, so clipping its peak solves (14). */
export const convexSearch: LineSearch = (to, from, least, most) => {
  let move = 0;
  for (let i = 0; i < MAX_APPROXIMATIONS; i++) {
    const last = move;
    move = Math.max(least, Math.min(most, move + approximateStep(to, from, move)));
    if (Math.abs(move - last) <= PRECISION * Math.min(to.power + move, from.power - move)) break;
  }
  // A cap on bits puts kinks in the other users' rates, so that the approximation is no longer a lower bound.
  return to.isCapped && valueAfter(to, from, move) < valueAfter(to, from, 0) ? 0 : move;
};

/** F-IPDB as published: sequential, with a closed-form line search. */
export const fipdbPaper = sweepBaseline(() => convexSearch);
