// The findings of `fipdb check`, for people.
import { formatGap, verdictSentences } from '../../solve/bound/verdict.js';
import { MEMBERS } from '../../formats/problems/members.js';
import { rateMbps } from '../../formats/results/members.js';
import { formatShape } from '../../model/arrays.js';
import { goalOf } from '../../model/goals/index.js';
import { toDb, wattsToDbm } from '../../model/units.js';
import { formatTable, printable } from '../table.js';
import type { Extent, Findings, ProblemFindings, QuantityFindings } from './check-findings.js';

const MOST_ROWS = 50;

function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}

function figure(value: number): string {
  const rounded = Number(value.toPrecision(5));
  const isPlain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e7);
  return isPlain ? String(rounded) : rounded.toExponential();
}

function span({ least, most }: Extent, show: (value: number) => string, unit = ''): string {
  if (least === undefined || most === undefined) return '';
  return `${[...new Set([show(least), show(most)])].join(' to ')} ${unit}`.trim();
}

function linear(range: Extent, unit?: string): string {
  const spread = span(range, figure, unit);
  const zeros = spread ? count(range.zeros, 'zero') : '0';
  return [spread, range.zeros > 0 && zeros, range.nans > 0 && `${range.nans} NaN`].filter(Boolean).join(', ');
}

function logarithmic(range: Extent, convert: (value: number) => number, unit: string): string {
  return (range.least ?? 0) > 0 ? span(range, (value) => convert(value).toFixed(1), unit) : '';
}

function table(header: string[], rows: string[][], textColumns = header.length): string {
  const rest = rows.length > MOST_ROWS ? `\nand ${rows.length - MOST_ROWS} more, which --json gives in full` : '';
  return formatTable(header, rows.slice(0, MOST_ROWS), textColumns) + rest;
}

function scalarOf({ quantities }: ProblemFindings, member: string): number | undefined {
  return quantities.find(({ name }) => name === member)?.range.least;
}

function quantityRow({ name, from, givenIn, shape, range }: QuantityFindings, spacingHz?: number): string[] {
  // The direct gains and the crosstalk are no members of their own.
  const { quantity } = Object.values(MEMBERS).find((member) => member.name === name) ?? MEMBERS.gain;
  const isPerTone = quantity === 'tone power';
  const isPower = isPerTone || quantity === 'power';
  let level = quantity === 'gain' ? logarithmic(range, toDb, 'dB') : '';
  if (isPerTone && spacingHz) level = logarithmic(range, (watts) => wattsToDbm(watts / spacingHz), 'dBm/Hz');
  else if (isPower) level = logarithmic(range, wattsToDbm, 'dBm');
  const source = [from, givenIn && `as ${givenIn}`].filter(Boolean).join(', ');
  return [name, source || '-', formatShape(shape), linear(range, isPower ? 'W' : ''), level];
}

function problemText(problem: ProblemFindings): string[] {
  const { scenarios, tones, users, paths, axes, quantities, perUser, invalid } = problem;
  const order = axes.length > 0 ? ` The axes of the gains are read as ${axes.join(', ')}.` : '';
  const dead = perUser.reduce((sum, user) => sum + user.deadTones, 0);
  const userRows = perUser.map((user) => [
    user.name,
    logarithmic(user.directGain, toDb, ''),
    logarithmic(user.crosstalk, toDb, ''),
    String(user.deadTones),
    String(user.maskedTones),
  ]);
  return [
    `${count(scenarios, 'scenario')}, ${count(tones, 'tone')}, ${count(users, 'user')}${paths ? `, ${count(paths, 'path')}` : ''}.${order}`,
    table(
      ['quantity', 'from', 'shape', 'range', 'level'],
      quantities.map((each) => quantityRow(each, scalarOf(problem, 'tone_spacing_hz'))),
    ),
    table(['user', 'direct gain, dB', 'crosstalk received, dB', 'dead tones', 'masked tones'], userRows, 1),
    `${count(dead, 'dead tone')} in all. ${count(invalid.length, 'scenario')} with bad values.`,
  ];
}

function resultText(result: NonNullable<Findings['result']>, problem: ProblemFindings): string[] {
  const { scenarios, bits, objective, budgetMode, targetsMissed, faults } = result;
  const symbolRateHz = scalarOf(problem, 'symbol_rate_hz');
  const mean = scenarios > 1 ? 'mean ' : '';
  const rows = bits.map((sum, n) => [
    problem.perUser[n].name,
    sum.toFixed(3),
    ...(symbolRateHz ? [rateMbps(sum, symbolRateHz).toFixed(3)] : []),
  ]);
  const verdict = [
    `The powers give ${mean ? 'a mean' : 'an'} objective of ${objective.toFixed(3)} weighted bits/symbol.`,
    targetsMissed > 0 && `Rate targets are missed in ${count(targetsMissed, 'scenario')}, as the status says.`,
    faults.length === 0 && `The result is feasible with ${budgetMode} budgets, and any rates that it states are right.`,
  ];
  return [
    table(['user', `${mean}bits/symbol`, ...(symbolRateHz ? [`${mean}Mbit/s`] : [])], rows, 1),
    verdict.filter(Boolean).join('\n'),
  ];
}

function gradeText(grade: NonNullable<Findings['grade']>): string[] {
  const { goal, certify, goalValue, upperBound, gap, meanShare, verdict, bestVerdict } = grade;
  const rows = upperBound.map((bound, b) => [
    String(b),
    goalValue[b]?.toFixed(3) ?? '-',
    bound.toFixed(3),
    gap[b] === null ? '-' : formatGap(gap[b], certify),
  ]);
  const lines = [
    ...verdictSentences(verdict, certify),
    verdict.graded > 1 && `On average the powers reach at least ${Math.floor(1e4 * meanShare) / 100}% of the optimum.`,
    verdict.reached < verdict.graded &&
      bestVerdict.graded > 0 &&
      `The bound lies at most ${formatGap(bestVerdict.worstGap, certify)} above the powers that fipdb solve --certify finds.`,
  ];
  return [
    table(['scenario', `${goalOf(goal).name}, bits/symbol`, 'upper bound', 'proved gap'], rows, 1),
    lines.filter(Boolean).join('\n'),
  ];
}

export function findingsText({ file, format, variables, problem, result, grade }: Findings): string {
  const rows = variables.map(({ name, type, shape, range }) => [
    name || '(no name)',
    type,
    shape ? formatShape(shape) : '',
    range ? linear(range) : '',
  ]);
  return [
    `${printable(file)}: ${format}`,
    ...(rows.length > 0 ? [table(['variable', 'type', 'shape', 'range'], rows)] : []),
    ...(problem ? problemText(problem) : []),
    ...(problem && result ? resultText(result, problem) : []),
    ...(grade ? gradeText(grade) : []),
  ].join('\n\n');
}
