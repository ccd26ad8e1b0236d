// The ways that signals take through a binder, and their gain on each tone.
import type { Binder, Line } from './binder.js';
import type { Cable } from './cables.js';
import { chainGain, type Piece, piecesOf } from './loop.js';
import type { Band } from './profiles.js';
import { cache, CACHED_NUMBERS, type ToneGrid, toneGrid } from './tone-grid.js';

/** Metres of the binder's cable, or the pieces of any other path. */
export type Path = number | Piece[];

/** A binder's paths on some tones. */
export interface Paths {
  /** The binder's cable on those tones. */
  grid: ToneGrid;
  /** From one line's transmitter to its own receiver, or to that of a line with which it shares some cable. */
  between(victim: Line, disturber: Line): Path;
  /** The same for paths that are alike. */
  keyOf(path: Path): number | string;
  /** The power gain on each tone, before any coupling. The array is shared: do not write to it. */
  gainOf(path: Path): Float64Array;
}

/** Sums and differences of lengths that agree to a micrometre differ by rounding alone. */
const STEPS_PER_METRE = 1e6;

export function endOf(line: Line): number {
  return line.offsetM + line.lengthM;
}

function isPlain({ cable, sections, taps }: Line): boolean {
  return !(cable ?? sections ?? taps);
}

function rounded(lengthM: number): number {
  return Math.round(lengthM * STEPS_PER_METRE) / STEPS_PER_METRE;
}

/** Crosstalk runs on the disturber's loop until that meets the victim's, and on the victim's from there. */
function piecesBetween(victim: Line, disturber: Line, { cable, profile }: Binder): Piece[] {
  const [fromM, toM] = [Math.max(victim.offsetM, disturber.offsetM), Math.min(endOf(victim), endOf(disturber))];
  const approach = (startM: number, endM: number): Piece[] =>
    startM < endM ? piecesOf(disturber, cable, startM, endM) : [];
  return profile.direction === 'down'
    ? [...approach(disturber.offsetM, fromM), ...piecesOf(victim, cable, fromM, endOf(victim))]
    : [...piecesOf(victim, cable, victim.offsetM, toM), ...approach(toM, endOf(disturber))];
}

/** Makes one piece of each run of one cable, so that a path does not depend on where it changes lines. */
function joined(pieces: readonly Piece[]): Piece[] {
  const runs: Piece[] = [];
  for (const piece of pieces) {
    const last = runs.at(-1);
    if (last?.cable === piece.cable && !last.isTap && !piece.isTap) last.lengthM += piece.lengthM;
    else runs.push({ ...piece });
  }
  return runs;
}

export function pathsOf(binder: Binder, bands: readonly Band[]): Paths {
  const gridOf = (cable: Cable): ToneGrid => toneGrid(cable, bands, binder.profile.toneSpacingHz);
  const grid = gridOf(binder.cable);
  const known = new Map<Cable, { id: number; grid: ToneGrid }>();
  const lookUp = (cable: Cable): { id: number; grid: ToneGrid } =>
    known.get(cable) ?? known.set(cable, { id: known.size, grid: gridOf(cable) }).get(cable)!;
  const chains = cache<Float64Array>(CACHED_NUMBERS / grid.tones.length);
  const keyOf = (path: Path): number | string =>
    typeof path === 'number'
      ? path
      : path.map(({ cable, lengthM, isTap }) => `${lookUp(cable).id} ${rounded(lengthM)} ${isTap}`).join();
  const isDown = binder.profile.direction === 'down';
  return {
    grid,
    keyOf,
    between(victim, disturber) {
      if (isPlain(victim) && isPlain(disturber)) {
        return rounded(isDown ? endOf(victim) - disturber.offsetM : endOf(disturber) - victim.offsetM);
      }
      const pieces = joined(piecesBetween(victim, disturber, binder));
      const isUniform = pieces.every(({ cable, isTap }) => cable === binder.cable && !isTap);
      return isUniform ? rounded(pieces[0]?.lengthM ?? 0) : pieces;
    },
    gainOf(path) {
      if (typeof path === 'number') return grid.gainOver(path);
      const grids = path.map(({ cable }) => lookUp(cable).grid);
      if (path.length === 1 && !path[0].isTap) return grids[0].gainOver(path[0].lengthM);
      const waves = grids.map((each) => each.waves());
      return chains(keyOf(path), () => grid.frequencyHz.map((_, k) => chainGain(path, (i) => waves[i][k])));
    },
  };
}
