import { legalised, type Point, type Rules, STEP_DB } from '../channels/ports/rules.js';

/** A level that a mask should have at a sub-carrier, and how much an error there counts. */
export interface Sample {
  index: number;
  dbmPerHz: number;
  weight: number;
}

/** Sweeps of Gauss and Seidel's method. Neighbouring levels are coupled weakly, so few are needed. */
const SWEEPS = 8;

/** The levels of a mask at rising indices. */
export function levelsAt(points: readonly Point[], indices: readonly number[]): Float64Array {
  const levels = new Float64Array(indices.length);
  for (let c = 0, i = 1; c < indices.length; c++) {
    while (i < points.length - 1 && points[i][0] < indices[c]) i++;
    const [from, to] = [points[i - 1], points[i]];
    const share = Math.min(1, Math.max(0, (indices[c] - from[0]) / (to[0] - from[0])));
    levels[c] = from[1] + (to[1] - from[1]) * share;
  }
  return levels;
}

/** Brings the levels nearer to those of least weighted squares. */
function relax(points: Point[], samples: Sample[]): void {
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    points.forEach(([at, level], i) => {
      let [pull, stiffness] = [0, 0];
      for (const { index, dbmPerHz, weight } of samples) {
        const neighbour = points[index < at ? i - 1 : i + 1] ?? [Infinity, level];
        const share = 1 - (index - at) / (neighbour[0] - at);
        if (share <= 0) continue;
        pull += weight * share * (dbmPerHz - share * level - (1 - share) * neighbour[1]);
        stiffness += weight * share ** 2;
      }
      if (stiffness > 0) points[i] = [at, level + pull / stiffness];
    });
  }
}

/** The highest samples under these that are nowhere steeper than a mask may be. */
export function underSlope(samples: Sample[], { mostSlopeDb }: Rules): Sample[] {
  return samples.map((sample) => {
    const reach = ({ index, dbmPerHz }: Sample): number => dbmPerHz + mostSlopeDb * Math.abs(index - sample.index);
    return { ...sample, dbmPerHz: Math.min(...samples.map(reach)) };
  });
}

/** A legal mask near the samples, with breakpoints at `pinned` and then where the worst segment errs most. */
export function fitBreakpoints(samples: Sample[], pinned: number[], rules: Rules): Point[] {
  const nearest = (at: number): Sample =>
    samples.reduce((best, each) => (Math.abs(each.index - at) < Math.abs(best.index - at) ? each : best));
  const points = pinned.map((at): Point => [at, samples.length > 0 ? nearest(at).dbmPerHz : rules.lowestDbmPerHz]);
  const indices = samples.map(({ index }) => index);
  while (points.length < rules.mostPoints) {
    const segments = points.map(() => ({ squares: 0, most: 0, worst: samples[0] }));
    levelsAt(points, indices).forEach((level, c) => {
      const { index, dbmPerHz, weight } = samples[c];
      const i = points.findLastIndex(([at]) => at <= index);
      const square = (level - dbmPerHz) ** 2;
      if (i < 0 || points[i][0] === index) return;
      segments[i].squares += weight * square;
      if (square > segments[i].most) Object.assign(segments[i], { most: square, worst: samples[c] });
    });
    const { squares, worst } = segments.reduce((most, each) => (each.squares > most.squares ? each : most));
    if (squares === 0) break;
    points.push([worst.index, worst.dbmPerHz]);
    points.sort(([a], [b]) => a - b);
  }
  relax(points, samples);
  const levels = points.map(([, level]) => Math.round(level / STEP_DB) * STEP_DB);
  const stepped = points.map(([at], i): Point => [at, levels[i]]);
  return legalised(stepped, levels.indexOf(Math.max(...levels)), rules);
}

/** Leaves out the breakpoints that lie on the line between their neighbours. */
export function withoutIdlePoints(points: Point[], pinned: number[]): Point[] {
  return points.filter(([at, level], i) => {
    if (pinned.includes(at)) return true;
    const [before, after] = [points[i - 1], points[i + 1]];
    return (level - before[1]) * (after[0] - at) !== (after[1] - level) * (at - before[0]);
  });
}
