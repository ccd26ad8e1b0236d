// What `fipdb solve` prints: a table for people, or JSON for scripts.
import { formatGap, gapOf, verdictOf, verdictSentences } from '../../solve/bound/verdict.js';
import { rateMbps, runMembers } from '../../formats/results/members.js';
import { goalOf } from '../../model/goals/index.js';
import { countStarved } from '../../model/goal-value.js';
import type { Goal, Result, RunInfo } from '../../model/settings.js';
import type { ShapedProblem } from '../../model/shape.js';
import type { Problem, Solution, Status } from '../../model/types.js';
import { wattsToDbm } from '../../model/units.js';
import { inWords } from '../../report/algorithms.js';
import { losersSentence } from '../../report/losers.js';
import { lossesOf } from '../../report/losses.js';
import { formatChange } from '../../report/numbers.js';
import { formatSeconds, formatTable, printable } from '../table.js';

const SCENARIOS_SHOWN = 10;
const HELD_SHARE = 0.01;

/** Everything of a streamed result but its powers, which are kept for a single scenario alone. */
export class Tally {
  readonly bits: Float64Array;
  readonly shortfall: Float64Array;
  readonly objective: Float64Array;
  readonly goalValue: Float64Array;
  readonly rounds: Uint32Array;
  readonly status: Status[] = [];
  power?: Float64Array;
  /** Users that are held at a minimum rate and so lose more than 1%, and the one that loses most. */
  readonly held = { count: 0, user: 0, bits: 0, lost: 0 };
  upperBound?: Float64Array;
  targetsImpossible?: Uint32Array;

  constructor(readonly problem: ShapedProblem) {
    const { scenarios, users } = problem;
    this.bits = new Float64Array(scenarios * users);
    this.shortfall = new Float64Array(scenarios * users);
    this.objective = new Float64Array(scenarios);
    this.goalValue = new Float64Array(scenarios);
    this.rounds = new Uint32Array(scenarios);
  }

  add(solution: Solution, first: number): void {
    this.bits.set(solution.bits, first * solution.users);
    this.shortfall.set(solution.shortfall, first * solution.users);
    this.objective.set(solution.objective, first);
    this.goalValue.set(solution.goalValue, first);
    this.rounds.set(solution.rounds, first);
    if (solution.heldBack.some(Boolean)) this.addHeld(solution);
    for (const status of solution.status) this.status.push(status);
    const { upperBound, targetsImpossible } = solution;
    if (upperBound && targetsImpossible) {
      (this.upperBound ??= new Float64Array(this.problem.scenarios)).set(upperBound, first);
      (this.targetsImpossible ??= new Uint32Array(this.problem.scenarios)).set(targetsImpossible, first);
    }
    if (this.problem.scenarios === 1) this.power = solution.power.slice();
  }

  private addHeld({ heldBack, bits, users }: Solution): void {
    heldBack.forEach((lost, i) => {
      if (!(lost > HELD_SHARE * bits[i])) return;
      this.held.count++;
      if (lost > this.held.lost) Object.assign(this.held, { user: i % users, bits: bits[i], lost });
    });
  }

  /** Scenario b's part of a [B,N] array. */
  row(values: Float64Array, b: number): number[] {
    return Array.from(values.subarray(b * this.problem.users, (b + 1) * this.problem.users));
  }
}

/** The members of a result file, without `power`, and with the device and the time. */
export function summaryJson(problem: Problem, tally: Tally, run: RunInfo): string {
  const { scenarios, tones, users } = tally.problem;
  const { symbolRateHz } = problem;
  const rows = (values: Float64Array): number[][] => tally.status.map((_, b) => tally.row(values, b));
  return JSON.stringify({
    ...runMembers(run, problem),
    settings: run.settings,
    device: run.device,
    seconds: run.seconds,
    scenarios,
    tones,
    users,
    objective: Array.from(tally.objective),
    goal_value: Array.from(tally.goalValue),
    upper_bound: tally.upperBound && Array.from(tally.upperBound),
    targets_impossible: tally.targetsImpossible && Array.from(tally.targetsImpossible),
    status: tally.status,
    rounds: Array.from(tally.rounds),
    bits: rows(tally.bits),
    rate_mbps: symbolRateHz && rows(tally.bits.map((bits) => rateMbps(bits, symbolRateHz))),
    shortfall: rows(tally.shortfall),
  });
}

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

export function figure(value: number): string {
  const size = Math.abs(value);
  return value === 0 || (size >= 0.01 && size < 1e9) ? value.toFixed(size < 1000 ? 3 : 2) : value.toPrecision(4);
}

interface RateColumn {
  unit: string;
  cell(bits: number): string;
}

export function rateColumn({ symbolRateHz }: Problem): RateColumn {
  if (!symbolRateHz) return { unit: 'bits/symbol', cell: figure };
  return { unit: 'Mbit/s', cell: (bits) => figure(rateMbps(bits, symbolRateHz)) };
}

/** How to show the value of a goal other than the weighted sum, which the objective already shows. */
export function goalColumn(problem: Problem, goal: Goal): (RateColumn & { name: string }) | undefined {
  if (goalOf(goal).isObjective) return undefined;
  const { name, unit } = goalOf(goal);
  if (unit === 'bits') return { name, ...rateColumn(problem) };
  return unit === 'W' ? { name, unit: 'mW', cell: (watts) => figure(1000 * watts) } : { name, unit, cell: figure };
}

/** A sentence on the users that the weighted sum gave next to nothing, if there are any. */
function starvedNotes(tally: Tally, { settings }: RunInfo): string[] {
  const width = tally.problem.users;
  const starved = sum(tally.status.map((_, b) => countStarved(tally.bits.subarray(b * width, (b + 1) * width))));
  if (starved === 0 || !goalOf(settings.goal).isObjective || settings.algorithm !== 'fipdb') return [];
  const users = tally.problem.users * tally.status.filter((status) => status !== 'invalid').length;
  return [
    `Starved: ${starved} of ${users} users get under 1% of the mean rate. --goal proportional-fair serves them all.`,
  ];
}

function heldNotes(problem: Problem, { held }: Tally): string[] {
  if (held.count === 0) return [];
  const { unit, cell } = rateColumn(problem);
  const name = problem.names ? printable(problem.names[held.user]) : `user ${held.user}`;
  const others = held.count > 1 ? `, and ${held.count - 1} more lose too` : '';
  return [
    `Held at its minimum rate, ${name} gets ${cell(held.bits)} ${unit} where it would get ${cell(held.bits + held.lost)} with none${others}. ` +
      'With --min-rate-mode floor a minimum only bounds.',
  ];
}

/** What the certificates prove, and any setting that keeps the answers from their bounds. */
function boundNotes(tally: Tally, { settings }: RunInfo): string[] {
  const verdict = verdictOf(tally, settings);
  if (!verdict) return [];
  const { minBits } = tally.problem.arrays;
  const hasTargets = !('data' in minBits) || minBits.data.some(Boolean);
  const holds = hasTargets && goalOf(settings.goal).isObjective && settings.minRateMode === 'hold';
  const reasons = [
    ...(holds ? ['The bound lets users rise above their minimum rates, as --min-rate-mode floor does.'] : []),
    ...(settings.wholeBits ? ['The bound counts fractions of bits, which --whole-bits gives up.'] : []),
  ];
  return [...verdictSentences(verdict, settings.certify!), ...(verdict.reached < verdict.graded ? reasons : [])];
}

function gapCell(tally: Tally, b: number, { settings }: RunInfo): string {
  if (tally.targetsImpossible![b]) return 'impossible';
  if (tally.status[b] === 'invalid' || tally.row(tally.shortfall, b).some(Boolean)) return '-';
  return formatGap(gapOf(tally.goalValue[b], tally.upperBound![b]), settings.certify);
}

function userTable(problem: Problem, tally: Tally, power: Float64Array, run: RunInfo, baseline: Result): string {
  const { unit, cell } = rateColumn(problem);
  const { algorithm } = baseline.settings;
  const against = inWords(algorithm);
  const { users } = tally.problem;
  const names = Array.from(tally.bits, (_, n) => printable(problem.names?.[n] ?? `user ${n}`));
  const spent = new Float64Array(users);
  power.forEach((watts, i) => (spent[i % users] += watts));
  const isShort = tally.shortfall.some((bits) => bits > 0);
  const row = (name: string, pick: (values: Float64Array) => number): string[] => [
    name,
    cell(pick(tally.bits)),
    cell(pick(baseline.bits)),
    pick(spent) > 0 ? wattsToDbm(pick(spent)).toFixed(1) : 'off',
    ...(isShort ? [cell(pick(tally.shortfall))] : []),
  ];
  const rows = Array.from(tally.bits, (_, n) => row(problem.names?.[n] ?? String(n), (values) => values[n]));
  const header = ['user', unit, `${algorithm}, ${unit}`, 'power, dBm', ...(isShort ? [`short by, ${unit}`] : [])];
  const goal = goalColumn(problem, run.settings.goal);
  return (
    `${formatTable(header, [...rows, row('all', sum)])}\n\n` +
    (goal
      ? `The ${goal.name} is ${goal.cell(tally.goalValue[0])} ${goal.unit}, against ${goal.cell(baseline.goalValue[0])} with ${against}.\n`
      : '') +
    `Objective ${figure(tally.objective[0])} weighted bits/symbol, against ${figure(baseline.objective[0])} with ${against}, the best baseline: ` +
    `${formatChange(baseline.objective[0], tally.objective[0])}.\n` +
    `${losersSentence(lossesOf(names, baseline.bits, tally.bits), users, 'user')}\n` +
    `Status: ${tally.status[0]}, after ${tally.rounds[0]} rounds.`
  );
}

function scenarioTable(problem: Problem, tally: Tally, run: RunInfo): string {
  const { unit, cell } = rateColumn(problem);
  const goal = goalColumn(problem, run.settings.goal);
  const { scenarios } = tally.problem;
  const rows = tally.status.slice(0, SCENARIOS_SHOWN).map((status, b) => {
    const bits = tally.row(tally.bits, b);
    return [
      String(b),
      status,
      String(tally.rounds[b]),
      ...(goal ? [goal.cell(tally.goalValue[b])] : []),
      figure(tally.objective[b]),
      cell(sum(bits)),
      cell(Math.min(...bits)),
      ...(tally.upperBound ? [gapCell(tally, b, run)] : []),
    ];
  });
  const counts = new Map<Status, number>();
  for (const status of tally.status) counts.set(status, (counts.get(status) ?? 0) + 1);
  const solved = scenarios - (counts.get('invalid') ?? 0);
  return [
    formatTable(
      [
        'scenario',
        'status',
        'rounds',
        ...(goal ? [`${goal.name}, ${goal.unit}`] : []),
        'objective',
        `total, ${unit}`,
        `lowest, ${unit}`,
        ...(tally.upperBound ? ['proved gap'] : []),
      ],
      rows,
      2,
    ),
    ...(scenarios > rows.length ? [`and ${scenarios - rows.length} more, which --json and -o give in full`] : []),
    '',
    ...(goal && solved > 0
      ? [`The ${goal.name} is ${goal.cell(sum(tally.goalValue) / solved)} ${goal.unit} on average.`]
      : []),
    ...(solved > 0 ? [`Mean objective ${figure(sum(tally.objective) / solved)} weighted bits/symbol.`] : []),
    `Status: ${Array.from(counts, ([status, count]) => `${count} ${status}`).join(', ')}.`,
  ].join('\n');
}

/** A single scenario is shown beside its `baseline`. */
export function summaryTable(problem: Problem, tally: Tally, run: RunInfo, baseline?: Result): string {
  const { power } = tally;
  const table =
    power && baseline ? userTable(problem, tally, power, run, baseline) : scenarioTable(problem, tally, run);
  const how = `Solved by ${run.settings.algorithm} on ${run.backend} (${run.device}) in ${formatSeconds(run.seconds)}.`;
  const notes = [...boundNotes(tally, run), ...heldNotes(problem, tally), ...starvedNotes(tally, run)];
  return [table, ...notes, how].join('\n');
}
