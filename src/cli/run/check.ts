import { openResult } from '../../formats/node/read-result.js';
import type { Interpretation } from '../../formats/problems/interpret.js';
import { editsNote, withEdits } from '../../formats/results/edits.js';
import { readNamedPowers } from '../../input/named-powers.js';
import { openProblemFile, problemOf } from '../../input/open-problem.js';
import { recheckResult, type Scored } from '../../input/recheck.js';
import { surveyProblem } from '../../input/survey.js';
import { InputError, messageOf } from '../../model/errors.js';
import { type Goal, resolveSettings } from '../../model/settings.js';
import { shapeProblem, statesLimits } from '../../model/shape.js';
import type { BudgetMode } from '../../model/types.js';
import { checkCertify } from '../../model/validate.js';
import type { InputFlags } from '../input-flags.js';
import { withPlanningFlags } from '../planning-flags.js';
import type { PlanningFlags } from '../planning-input.js';
import { warn } from '../progress.js';
import { type Findings, problemFindings, variableFindings } from './check-findings.js';
import { findingsText } from './check-text.js';

interface CheckFlags extends InputFlags, PlanningFlags {
  json?: boolean;
  power?: string;
  budgetMode?: BudgetMode;
  wholeBits?: boolean;
  skipInvalid?: boolean;
  goal?: Goal;
  certify?: number;
  certifyNodes?: number;
  deadline?: number;
  threads?: number;
}

function firstOf(faults: string[], scenarios: number): string {
  return `${faults[0]}${scenarios > 1 ? ` Faults are in ${faults.length} of the ${scenarios} scenarios.` : ''}`;
}

/** Adds to the findings as far as the problem and the result allow, and then throws at their first fault. */
async function examine(
  findings: Findings,
  given: Interpretation,
  resultPath: string | undefined,
  flags: CheckFlags,
): Promise<void> {
  const result =
    resultPath === undefined
      ? undefined
      : await (flags.power ? readNamedPowers(resultPath, flags.power, given, warn) : openResult(resultPath));
  try {
    const edits = result?.edits;
    if (edits) warn(editsNote(edits));
    const interpretation = edits ? { ...given, fields: withEdits(given.fields, edits) } : given;
    const budgetMode = flags.budgetMode ?? result?.settings?.budgetMode ?? 'at-most';
    // The gains are worth seeing before the noise and the budget are known.
    const { noise, budget } = interpretation.fields;
    const constrained = await withPlanningFlags(
      { noise: 1, budget: statesLimits(interpretation.fields) ? Infinity : 0, ...interpretation.fields },
      flags,
    );
    const problem = shapeProblem(constrained);
    const survey = surveyProblem(problem, budgetMode);
    findings.problem = problemFindings(
      { ...interpretation, fields: { ...constrained, noise, budget } },
      problem,
      survey,
    );
    problemOf(findings.file, interpretation);
    if (result) {
      const wholeBits = flags.wholeBits ?? result.settings?.wholeBits ?? false;
      const { certify, certifyNodes, deadline: deadlineMs, threads } = flags;
      const settings = {
        budgetMode,
        wholeBits,
        goal: flags.goal ?? result.settings?.goal ?? constrained.settings?.goal ?? 'weighted-sum',
      };
      checkCertify(resolveSettings({ ...settings, certify, certifyNodes }));
      const scored: Scored[] | undefined = certify ? [] : undefined;
      const { host, release } = await (await import('../../backends/simd/index.js')).openSimd();
      const recheck = recheckResult(host, problem, result, settings, survey.faults, scored);
      release();
      findings.result = { budgetMode, ...recheck };
      if (certify && scored?.length) {
        // The bound is on every weighted bit, so the best answer to hold it against is one that counts them all.
        const options = { ...settings, minRateMode: 'floor', certify, certifyNodes, deadlineMs, threads } as const;
        findings.grade = await (await import('./check-grade.js')).gradePowers(constrained, scored, options);
      }
      if (recheck.faults.length > 0)
        throw new InputError(`${resultPath} fails the check. ${firstOf(recheck.faults, problem.scenarios)}`);
    } else if (survey.faults.size > 0 && !flags.skipInvalid) {
      const hint = survey.faults.size < problem.scenarios ? ' Add --skip-invalid to solve the others.' : '';
      throw new InputError(`${findings.file}: ${firstOf([...survey.faults.values()], problem.scenarios)}${hint}`);
    }
  } finally {
    result?.close();
  }
}

/** Prints what was understood even of a file that cannot be solved yet, which then ends in exit code 2. */
export async function runCheck(path: string, given: string | undefined, flags: CheckFlags): Promise<void> {
  const resultPath = given ?? (flags.power && path);
  if (flags.certify && resultPath === undefined) {
    throw new InputError('--certify grades powers. Give their file after the problem, or use fipdb solve --certify.');
  }
  const warnings: string[] = [];
  const onWarning = (message: string): void => {
    warnings.push(message);
    warn(message);
  };
  const file = await openProblemFile(path, { ...flags, onWarning }, true);
  const findings: Findings = {
    file: path,
    format: file.format,
    variables: file.variables.map(variableFindings),
    warnings,
  };
  try {
    await examine(findings, await file.interpret(resultPath === path ? flags.power : undefined), resultPath, flags);
  } catch (error) {
    findings.error = messageOf(error);
    throw error;
  } finally {
    file.close();
    // JSON has no Infinity, and would write null.
    const spell = (_: string, value: unknown): unknown =>
      value === Infinity || value === -Infinity ? String(value) : value;
    console.log(flags.json ? JSON.stringify(findings, spell, 2) : findingsText(findings));
  }
}
