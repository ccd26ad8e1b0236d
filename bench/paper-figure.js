import * as Plot from '@observablehq/plot';
import { internals } from './paper-internals.js';
import { F_IPDB, FINE_IPDB, mean, measure, METHODS, OURS } from './paper-runs.js';
import { markdownTable } from './paper-table.js';

const { svgText, wattsToDbm } = internals;

export const FIGURE_USERS = 4;

/** Counted from 1 at the bottom of the band. */
const [FIRST_TONE, LAST_TONE] = [7, 32];
const FIXED_COUNTS = [1, 25];
const NOISE_DBM_PER_HZ = -140;
const COLORS = { [FINE_IPDB]: '#d55e00', [F_IPDB]: '#0072b2', [OURS]: '#009e73' };

/** User 1's spectrum in dBm/Hz on the tones of the figure. A tone that is off counts as the noise floor. */
function zoom({ toneSpacingHz }, { power, users }) {
  return Array.from({ length: LAST_TONE - FIRST_TONE + 1 }, (_, i) =>
    Math.max(NOISE_DBM_PER_HZ, wattsToDbm(power[(FIRST_TONE - 1 + i) * users] / toneSpacingHz)),
  );
}

/** The root mean square distance of a tone from the line between its neighbours. */
function roughnessDb(spectrum) {
  const bends = spectrum.slice(1, -1).map((level, i) => level - (spectrum[i] + spectrum[i + 2]) / 2);
  return Math.sqrt(mean(bends, (bend) => bend ** 2));
}

/** The mean roughness of each method when it has converged, and of the paper's after a fixed count. */
export async function roughnessTable(solver, { problem, methods }, runs) {
  const cell = (results) => `${mean(results, (result) => roughnessDb(zoom(problem, result))).toFixed(3)} dB`;
  const rows = [['Converged', ...Object.values(methods).map(cell)]];
  const published = Object.entries(METHODS).filter(([, { algorithm }]) => algorithm);
  for (const maxRounds of FIXED_COUNTS) {
    const limited = published.map(([name, settings]) => [name, { ...settings, maxRounds, tolerance: 0 }]);
    const stopped = await measure(solver, problem, runs, Object.fromEntries(limited));
    rows.push([maxRounds, ...Object.keys(methods).map((name) => (stopped[name] ? cell(stopped[name]) : '-'))]);
  }
  const title = `Roughness of user 1 of ${FIGURE_USERS} on tones ${FIRST_TONE} to ${LAST_TONE}`;
  return markdownTable(title, ['Iterations', ...Object.keys(methods)], rows);
}

/** Fig. 2, from each method's first run. */
export function figureSvg({ problem, methods }) {
  const series = Object.entries(COLORS).map(([name, color]) => ({
    name,
    color,
    levels: zoom(problem, methods[name][0]),
  }));
  const line = ({ color, levels }) => Plot.lineY(levels, { x: (_, i) => FIRST_TONE + i, stroke: color, marker: 'dot' });
  return svgText({
    name: 'paper-spectrum',
    title: `Transmit spectrum of user 1 of ${FIGURE_USERS}`,
    legend: series.map(({ name, color, levels }) => ({
      color,
      label: `${name}: roughness ${roughnessDb(levels).toFixed(3)} dB`,
    })),
    plot: () => ({
      marginLeft: 68,
      x: { label: 'Tone, from the bottom of the band' },
      y: { label: 'dBm/Hz', labelAnchor: 'center', grid: true, nice: true },
      marks: series.map(line),
    }),
  });
}
