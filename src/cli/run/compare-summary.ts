// What `fipdb compare` prints: tables for people, or JSON for scripts.
import { rateMbps } from '../../formats/results/members.js';
import { FORMAT_VERSION } from '../../formats/version.js';
import type { Problem, Shape } from '../../problem/types.js';
import { wattsToDbm } from '../../problem/units.js';
import { formatSeconds, formatTable } from '../table.js';
import type { Entry } from './compare-entry.js';
import { figure, rateColumn, sum } from './solve-summary.js';

const MOST_USERS_SHOWN = 32;

export function comparisonJson({ names, symbolRateHz }: Problem, shape: Shape, entries: Entry[]): string {
  const { scenarios, tones, users } = shape;
  const algorithms = entries.map(({ run, ...entry }) => ({
    algorithm: run.settings.algorithm,
    settings: run.settings,
    backend: run.backend,
    device: run.device,
    seconds: run.seconds,
    status_counts: Object.fromEntries(entry.statuses),
    mean_objective: entry.objective,
    mean_rounds: entry.rounds,
    mean_lowest_bits: entry.lowestBits,
    mean_bits: entry.bits,
    mean_rate_mbps: symbolRateHz && entry.bits.map((bits) => rateMbps(bits, symbolRateHz)),
    mean_shortfall: entry.shortfall,
    mean_total_power: entry.spent,
  }));
  return JSON.stringify({ format_version: FORMAT_VERSION, scenarios, tones, users, names, algorithms });
}

function statusCell({ statuses }: Entry): string {
  return Array.from(statuses, ([status, count]) => (statuses.size > 1 ? `${count} ${status}` : status)).join(', ');
}

function algorithmTable(problem: Problem, entries: Entry[]): string {
  const { unit, cell } = rateColumn(problem);
  const merit = ({ run, objective, lowestBits }: Entry): number =>
    run.settings.goal === 'max-min' ? lowestBits : objective;
  const best = Math.max(...entries.map(merit));
  const columns: Record<string, (entry: Entry) => string> = {
    algorithm: ({ run }) => run.settings.algorithm,
    status: statusCell,
    objective: ({ objective }) => figure(objective),
    'of best': (entry) => (best > 0 ? `${((100 * merit(entry)) / best).toFixed(2)}%` : '-'),
    [`total, ${unit}`]: ({ bits }) => cell(sum(bits)),
    lowest: ({ lowestBits }) => cell(lowestBits),
    ...(entries.some(({ shortfall }) => sum(shortfall) > 0) && { 'short by': ({ shortfall }) => cell(sum(shortfall)) }),
    'power, dBm': ({ spent }) => (sum(spent) > 0 ? wattsToDbm(sum(spent)).toFixed(1) : 'off'),
    time: ({ run }) => formatSeconds(run.seconds),
  };
  const rows = entries.map((entry) => Object.values(columns).map((cellOf) => cellOf(entry)));
  return formatTable(Object.keys(columns), rows, 2);
}

function userTable(problem: Problem, users: number, entries: Entry[]): string {
  if (users > MOST_USERS_SHOWN) return `--json gives the rate and power of each of the ${users} users.`;
  const { unit, cell } = rateColumn(problem);
  const rows = Array.from({ length: users }, (_, n) => [
    problem.names?.[n] ?? String(n),
    ...entries.map(({ bits }) => cell(bits[n])),
  ]);
  return formatTable([`user, ${unit}`, ...entries.map(({ run }) => run.settings.algorithm)], rows);
}

export function comparisonTables(problem: Problem, { scenarios, users }: Shape, entries: Entry[]): string {
  const solved = scenarios - (entries[0].statuses.get('invalid') ?? 0);
  const ours = entries.find(({ run }) => run.settings.algorithm === 'fipdb')?.run;
  const notes = [
    'The objective is in weighted bits/symbol, and the power is that of all users.',
    ...(entries[0].run.settings.goal === 'max-min' ? ['The share of the best is that of the lowest rate.'] : []),
    ...(scenarios > 1
      ? [`Rates and power are means over ${solved} of ${scenarios} scenarios; times are for all.`]
      : []),
    ...(ours ? [`fipdb ran on ${ours.backend} (${ours.device}).`] : []),
  ];
  return [algorithmTable(problem, entries), userTable(problem, users, entries), notes.join('\n')].join('\n\n');
}
