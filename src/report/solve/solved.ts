// The report of one solve: either a new one, or one that a result file holds.
import { bestBaseline } from '../../solve/baselines/best.js';
import { addCertificate, blankVerdict, type Verdict, verdictOf } from '../../solve/bound/verdict.js';
import type { StoredResult } from '../../formats/results/stored.js';
import { heap } from '../../model/arena.js';
import { expand, sliceRows } from '../../model/arrays.js';
import { InputError } from '../../model/errors.js';
import { findViolation } from '../../model/feasible.js';
import { goalOf, goalValues } from '../../model/goals/index.js';
import { shortfallOf } from '../../model/goal-value.js';
import { DEFAULT_SETTINGS, type Result, type Settings, UNCERTIFIED } from '../../model/settings.js';
import { broadcastable } from '../../model/shape.js';
import type { Shape } from '../../model/types.js';
import type { Solver } from '../../solve/options.js';
import { formatNumber, formatShare } from '../numbers.js';
import { type Climb, climb, ending } from './climb.js';
import type { Solved } from './content.js';
import { aimOf, type Answer, answerOf, type ShownScenario, scoreAnswer } from './scenario.js';

/** Backends round differently, so runs whose objectives differ by less than this count as the same. */
const SAME_OBJECTIVE = 1e-4;

function describeRun({ settings, backend }: Pick<Result, 'settings'> & { backend?: string }): string {
  const { algorithm, effort, goal, seed } = settings;
  if (algorithm !== 'fipdb') return `Solved by ${algorithm}.`;
  const purpose = goalOf(goal).isObjective ? '' : `, for the best ${goalOf(goal).name}`;
  return `Solved by fipdb at ${effort} effort with seed ${seed}${backend ? ` on the ${backend} backend` : ''}${purpose}.`;
}

/** An algorithm that reports no steps is cut short after 0, 1, 2, 4… iterations, which at most triples its cost. */
async function trace(solver: Solver, scenario: ShownScenario, settings: Partial<Settings>): Promise<Climb> {
  const { result, steps } = await climb(solver, scenario, settings);
  const [last] = result.rounds;
  if (steps.length > 0 || last === 0) return { result, steps };
  const aim = aimOf(scenario, result.settings);
  for (let rounds = 0; rounds < last; rounds = 2 * rounds || 1) {
    steps.push({
      rounds,
      value: aim.of(await solver.solve(scenario.problem, { ...settings, ...UNCERTIFIED, maxRounds: rounds })),
    });
  }
  return { result, steps: [...steps, { rounds: last, value: aim.of(result) }] };
}

export async function solveAfresh(
  solver: Solver,
  scenario: ShownScenario,
  settings: Partial<Settings>,
): Promise<Solved> {
  const { result, steps } = await trace(solver, scenario, settings);
  return {
    answer: answerOf(result),
    baseline: answerOf(await bestBaseline(solver, scenario.problem, result.settings)),
    steps,
    source: describeRun(result),
    convergence: ending(result),
    verdict: verdictOf(result, result.settings),
  };
}

/** The spectra that a result file has for a scenario of a problem of this shape. Their rates are worked out again. */
export function storedAnswer(
  stored: StoredResult,
  { scenarios, tones, users }: Shape,
  scenario: ShownScenario,
): Answer {
  const { batch } = scenario;
  const whole = broadcastable('power', stored.power, [scenarios, tones, users]);
  const power = expand(sliceRows(whole, batch.first, 1), [1, tones, users], heap);
  const violation = findViolation(batch, power, 'at-most');
  if (violation) throw new InputError(`${violation} Give the problem and the flags that this result was solved with.`);
  return scoreAnswer(scenario, stored.settings?.algorithm ?? 'given', stored.settings ?? DEFAULT_SETTINGS, power);
}

/** What the file's own bound says of its spectra. */
function storedVerdict(
  { batch }: ShownScenario,
  { settings, bits, power }: Answer,
  stored: StoredResult,
): Verdict | undefined {
  const upperBound = stored.upperBound?.[batch.first];
  if (!settings.certify || upperBound === undefined) return undefined;
  return addCertificate(blankVerdict(), settings.certify, {
    goalValue: goalValues(batch, settings, bits, power)[0],
    upperBound,
    isMet: bits.every((own, n) => shortfallOf(batch.minBits[n], own) === 0),
    isImpossible: Boolean(stored.targetsImpossible?.[batch.first]),
  });
}

/** A result file has no record of convergence, so the scenario is solved again with the file's settings. */
export async function retrace(
  solver: Solver,
  scenario: ShownScenario,
  answer: Answer,
  stored: StoredResult,
): Promise<Solved> {
  const { settings, backend } = stored;
  const baseline = answerOf(await bestBaseline(solver, scenario.problem, answer.settings));
  if (!settings) {
    const convergence = 'The file does not say how its spectra were found.';
    return { answer, baseline, steps: [], source: 'The spectra come from a file.', convergence };
  }
  const { result, steps } = await trace(solver, scenario, { ...settings, ...UNCERTIFIED });
  const aim = aimOf(scenario, answer.settings);
  const share = aim.of(answer) / aim.of(result);
  const has =
    aim.unit === 'dB' ? `a margin of ${formatNumber(aim.of(answer))} dB` : `${formatShare(share)} of its ${aim.name}`;
  const difference = Math.abs(share - 1) > SAME_OBJECTIVE ? ` The file's result has ${has}.` : '';
  const convergence = `This is a new run with the result's settings. ${ending(result)}${difference}`;
  const verdict = storedVerdict(scenario, answer, stored);
  return { answer, baseline, steps, source: describeRun({ settings, backend }), convergence, verdict };
}
