// The call `check`: what powers from anywhere achieve in each scenario, by the rules of `fipdb check`.
import { parseSettings } from '../../formats/results/stored.js';
import { gradeBatch, powersOf } from '../../input/recheck.js';
import { scenariosOf } from '../../input/survey.js';
import { sizeOf, toShaped } from '../../model/arrays.js';
import { InputError } from '../../model/errors.js';
import { shortfallOf } from '../../model/goal-value.js';
import { goalValues } from '../../model/goals/index.js';
import { resolveSettings } from '../../model/settings.js';
import { shapeProblem } from '../../model/shape.js';
import type { ArrayInput } from '../../model/types.js';
import { checkGoal, findFault } from '../../model/validate.js';
import { breathe } from '../../runtime/timer.js';
import { gapOf } from '../../solve/bound/verdict.js';
import type { Call } from './call.js';
import type { ReplyArray } from './messages.js';

export async function check({ solver, problem, options, graded, warn, sendPart }: Call): Promise<object> {
  if (graded.power === undefined) throw new InputError('check grades powers. Give them as power, in watts.');
  const { budgetMode, wholeBits, goal } = parseSettings(String(graded.settings ?? '{}'));
  const settings = resolveSettings({ budgetMode, wholeBits, goal, ...options });
  const shaped = shapeProblem(problem);
  checkGoal(shaped, settings);
  const { scenarios: total, users } = shaped;
  const powers = powersOf({ power: toShaped('power', graded.power as ArrayInput) }, shaped);

  const feasible = new Uint8Array(total);
  const arrays: ReplyArray[] = [{ name: 'feasible', type: 'bool', shape: [total], data: feasible }];
  const member = (name: string, ...shape: number[]): Float64Array => {
    const data = new Float64Array(sizeOf(shape)).fill(NaN);
    arrays.push({ name, type: 'float64', shape, data });
    return data;
  };
  const [bits, shortfall] = ['bits', 'shortfall'].map((name) => member(name, total, users));
  const [objective, goalValue] = ['objective', 'goal_value'].map((name) => member(name, total));
  const isMet = new Uint8Array(total);
  const faults: string[] = [];

  for (const scenario of scenariosOf(shaped)) {
    const b = scenario.first;
    options.onProgress({ done: settings.certify ? 0 : b, total });
    await breathe();
    const invalid = findFault(scenario, settings.budgetMode);
    if (invalid && !settings.skipInvalid) throw new InputError(invalid);
    const grade = invalid ? undefined : gradeBatch(scenario, powers, settings, true)[0];
    const fault = invalid ?? grade?.violation;
    if (fault) faults.push(fault);
    if (!grade) continue;
    bits.set(grade.bits, b * users);
    grade.bits.forEach((own, n) => (shortfall[b * users + n] = shortfallOf(scenario.minBits[n], own)));
    [objective[b], goalValue[b]] = [grade.objective, ...goalValues(scenario, settings, grade.bits, grade.power)];
    [feasible[b], isMet[b]] = [Number(!fault), Number(!fault && grade.short < 0)];
  }

  if (settings.certify) {
    const [upperBound, gap] = ['upper_bound', 'gap'].map((name) => member(name, total));
    // The bound is on every weighted bit, so the search that tightens it counts them all.
    const proof = { ...options, ...settings, algorithm: 'fipdb', minRateMode: 'floor' } as const;
    await solver.stream(problem, (solution, first) => upperBound.set(solution.upperBound!, first), proof);
    for (let b = 0; b < total; b++) if (isMet[b]) gap[b] = gapOf(goalValue[b], upperBound[b]);
  }

  sendPart({ first: 0, total }, arrays);
  if (faults.length === 0) return {};
  warn(`The powers fail the check${total > 1 ? ` in ${faults.length} of the ${total} scenarios` : ''}. ${faults[0]}`);
  return { faults };
}
