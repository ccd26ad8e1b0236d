// What `fipdb compare` prints: tables for people, or JSON for scripts.
import { BASELINES, bestFirst, type Achievement } from '../../solve/baselines/best.js';
import { verdictSentences } from '../../solve/bound/verdict.js';
import { rateMbps } from '../../formats/results/members.js';
import { FORMAT_VERSION } from '../../formats/version.js';
import { goalOf } from '../../model/goals/index.js';
import type { Problem, Shape } from '../../model/types.js';
import { fromDb, wattsToDbm } from '../../model/units.js';
import { inWords } from '../../report/algorithms.js';
import { losersSentence } from '../../report/losers.js';
import { lossesOf } from '../../report/losses.js';
import { formatChange } from '../../report/numbers.js';
import { formatSeconds, formatTable, printable } from '../table.js';
import type { Certificates } from './certificates.js';
import type { Entry } from './compare-entry.js';
import { figure, goalColumn, rateColumn, sum } from './solve-summary.js';

const MOST_USERS_SHOWN = 32;

/** The mean of the goal's value as a share of the mean bound. Powers that miss minimum rates have none. */
function shareOfBound({ goalValue, shortfall, statuses }: Entry, { upperBound }: Certificates): number | undefined {
  const solved = upperBound.length - (statuses.get('invalid') ?? 0);
  return sum(shortfall) === 0 && sum(upperBound) > 0 ? (goalValue * solved) / sum(upperBound) : undefined;
}

export function comparisonJson(
  { names, symbolRateHz }: Problem,
  shape: Shape,
  entries: Entry[],
  bounds?: Certificates,
): string {
  const { scenarios, tones, users } = shape;
  const algorithms = entries.map(({ run, ...entry }, i) => ({
    algorithm: run.settings.algorithm,
    settings: run.settings,
    backend: run.backend,
    device: run.device,
    seconds: run.seconds,
    status_counts: Object.fromEntries(entry.statuses),
    mean_goal_value: entry.goalValue,
    share_of_bound: bounds && (shareOfBound(entries[i], bounds) ?? null),
    mean_starved_users: entry.starved,
    mean_objective: entry.objective,
    mean_rounds: entry.rounds,
    mean_lowest_bits: entry.lowestBits,
    mean_bits: entry.bits,
    mean_rate_mbps: symbolRateHz && entry.bits.map((bits) => rateMbps(bits, symbolRateHz)),
    mean_shortfall: entry.shortfall,
    mean_total_power: entry.spent,
  }));
  const proved = bounds && {
    certify: bounds.asked,
    upper_bound: Array.from(bounds.upperBound),
    best_goal_value: Array.from(bounds.goalValue),
    targets_impossible: Array.from(bounds.targetsImpossible),
  };
  return JSON.stringify({ format_version: FORMAT_VERSION, scenarios, tones, users, names, ...proved, algorithms });
}

function statusCell({ statuses }: Entry): string {
  return Array.from(statuses, ([status, count]) => (statuses.size > 1 ? `${count} ${status}` : status)).join(', ');
}

function algorithmTable(problem: Problem, entries: Entry[], bounds?: Certificates): string {
  const { unit, cell } = rateColumn(problem);
  const { goal } = entries[0].run.settings;
  const own = goalColumn(problem, goal);
  // Power that misses the minimum rates is no saving.
  const merit = ({ goalValue, shortfall }: Entry): number => {
    if (goalOf(goal).sign < 0) return sum(shortfall) > 0 ? 0 : 1 / goalValue;
    return goalOf(goal).unit === 'dB' ? fromDb(goalValue) : goalValue;
  };
  const best = Math.max(...entries.map(merit));
  const share = {
    'of best': (entry: Entry) => (best > 0 && best < Infinity ? `${((100 * merit(entry)) / best).toFixed(2)}%` : '-'),
    ...(bounds && {
      'of bound': (entry: Entry) => {
        const proved = shareOfBound(entry, bounds);
        return proved === undefined ? '-' : `${(Math.floor(1e4 * proved) / 100).toFixed(2)}%`;
      },
    }),
  };
  const columns: Record<string, (entry: Entry) => string> = {
    algorithm: ({ run }) => run.settings.algorithm,
    status: statusCell,
    ...(own && { [`${own.name}, ${own.unit}`]: ({ goalValue }: Entry) => own.cell(goalValue), ...share }),
    objective: ({ objective }) => figure(objective),
    ...share,
    [`total, ${unit}`]: ({ bits }) => cell(sum(bits)),
    lowest: ({ lowestBits }) => cell(lowestBits),
    ...(entries.some(({ shortfall }) => sum(shortfall) > 0) && { 'short by': ({ shortfall }) => cell(sum(shortfall)) }),
    'power, dBm': ({ spent }) => (sum(spent) > 0 ? wattsToDbm(sum(spent)).toFixed(1) : 'off'),
    ...(entries.some(({ starved }) => starved > 0) && { starved: ({ starved }) => String(Number(starved.toFixed(2))) }),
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

/** What the first algorithm that is no baseline gains over the best one that is. */
function gainNotes(problem: Problem, entries: Entry[]): string[] {
  const isBaseline = ({ run }: Entry): boolean => BASELINES.includes(run.settings.algorithm);
  const achievement = ({ goalValue, shortfall }: Entry): Achievement => ({
    goalValue,
    missed: shortfall.filter(Boolean).length,
  });
  const { goal } = entries[0].run.settings;
  const subject = entries.find((entry) => !isBaseline(entry));
  const [best] = entries.filter(isBaseline).sort((a, b) => bestFirst(goal)(achievement(a), achievement(b)));
  if (!subject || !best) return [];
  const { name, unit } = goalOf(goal);
  const [before, after] = [best.goalValue, subject.goalValue];
  const change = unit === 'dB' ? `${figure(after - before)} dB` : formatChange(before, after);
  const names = subject.bits.map((_, n) => printable(problem.names?.[n] ?? `user ${n}`));
  return [
    `${subject.run.settings.algorithm} changes the ${name} by ${change} from ${inWords(best.run.settings.algorithm)}, the best baseline.`,
    losersSentence(lossesOf(names, best.bits, subject.bits), names.length, 'user'),
  ];
}

export function comparisonTables(
  problem: Problem,
  { scenarios, users }: Shape,
  entries: Entry[],
  bounds?: Certificates,
): string {
  const solved = scenarios - (entries[0].statuses.get('invalid') ?? 0);
  const ours = entries.find(({ run }) => run.settings.algorithm === 'fipdb')?.run;
  const { goal } = entries[0].run.settings;
  const notes = [
    ...gainNotes(problem, entries),
    'The objective is in weighted bits/symbol, and the power is that of all users.',
    ...(goalOf(goal).isObjective ? [] : [`The share of the best is that of the ${goalOf(goal).name}.`]),
    ...(entries.some(({ starved }) => starved > 0) ? ['Starved users get under 1% of the mean rate.'] : []),
    ...(scenarios > 1
      ? [`Rates and power are means over ${solved} of ${scenarios} scenarios; times are for all.`]
      : []),
    ...(bounds
      ? [
          'Each algorithm reaches at least its share of the bound. The proof makes an answer of its own:',
          ...verdictSentences(bounds.verdict, bounds.asked),
        ]
      : []),
    ...(ours ? [`fipdb ran on ${ours.backend} (${ours.device}).`] : []),
  ];
  return [algorithmTable(problem, entries, bounds), userTable(problem, users, entries), notes.join('\n')].join('\n\n');
}
