import { stackProblems } from '../dsl/channels/stack.js';
import { gainsPerScenario } from '../model/gains.js';
import { shapeGains } from '../model/shape.js';
import type { Problem } from '../model/types.js';
import type { Scenario } from './study.js';

/** The first of some scenarios of one shape as a batch of about `mostGains` numbers, and the problem of each. */
export function drawBatch(scenarios: Scenario[], mostGains: number): { batch: Problem; problems: Problem[] } {
  const problems = [scenarios[0].problem()];
  const count = Math.min(scenarios.length, Math.ceil(mostGains / gainsPerScenario(shapeGains(problems[0]))));
  while (problems.length < count) problems.push(scenarios[problems.length].problem());
  return { batch: stackProblems(problems), problems };
}
