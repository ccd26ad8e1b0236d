import amplify from '../../../shaders/amplify.wgsl';
import ascend from '../../../shaders/ascend.wgsl';
import ascendWhole from '../../../shaders/ascend-whole.wgsl';
import budgetPrices from '../../../shaders/budget-prices.wgsl';
import contest from '../../../shaders/contest.wgsl';
import converge from '../../../shaders/converge.wgsl';
import escape from '../../../shaders/escape.wgsl';
import evaluate from '../../../shaders/evaluate.wgsl';
import fit from '../../../shaders/fit.wgsl';
import keepBest from '../../../shaders/keep-best.wgsl';
import leap from '../../../shaders/leap.wgsl';
import level from '../../../shaders/level.wgsl';
import log1p from '../../../shaders/shared/log1p.wgsl';
import mix from '../../../shaders/mix.wgsl';
import normalise from '../../../shaders/normalise.wgsl';
import probe from '../../../shaders/probe.wgsl';
import rates from '../../../shaders/rates.wgsl';
import read from '../../../shaders/read.wgsl';
import recombine from '../../../shaders/recombine.wgsl';
import refine from '../../../shaders/refine.wgsl';
import candidate from '../../../shaders/shared/candidate.wgsl';
import convergence from '../../../shaders/shared/convergence.wgsl';
import dense from '../../../shaders/shared/dense.wgsl';
import factored from '../../../shaders/shared/factored.wgsl';
import given from '../../../shaders/shared/given.wgsl';
import job from '../../../shaders/shared/job.wgsl';
import objective from '../../../shaders/shared/objective.wgsl';
import oneSegment from '../../../shaders/shared/one-segment.wgsl';
import round from '../../../shaders/shared/round.wgsl';
import schedule from '../../../shaders/shared/schedule.wgsl';
import selection from '../../../shaders/shared/selection.wgsl';
import sensitivity from '../../../shaders/shared/sensitivity.wgsl';
import step from '../../../shaders/shared/step.wgsl';
import sums from '../../../shaders/shared/sums.wgsl';
import teamInMemory from '../../../shaders/shared/team-in-memory.wgsl';
import teamInSubgroup from '../../../shaders/shared/team-in-subgroup.wgsl';
import teamOfOne from '../../../shaders/shared/team-of-one.wgsl';
import team from '../../../shaders/shared/team.wgsl';
import tone from '../../../shaders/shared/tone.wgsl';
import twoSegments from '../../../shaders/shared/two-segments.wgsl';
import unlike from '../../../shaders/shared/unlike.wgsl';
import variables from '../../../shaders/shared/variables.wgsl';
import visit from '../../../shaders/shared/visit.wgsl';
import respond from '../../../shaders/respond.wgsl';
import smooth from '../../../shaders/smooth.wgsl';
import start from '../../../shaders/start.wgsl';
import widen from '../../../shaders/widen.wgsl';

/** The files of shaders/, by the names that `#import` takes. */
export const SHADERS: Record<string, string> = {
  amplify,
  ascend,
  'ascend-whole': ascendWhole,
  'budget-prices': budgetPrices,
  contest,
  converge,
  escape,
  evaluate,
  fit,
  'keep-best': keepBest,
  leap,
  level,
  mix,
  normalise,
  probe,
  rates,
  read,
  recombine,
  refine,
  'shared/candidate': candidate,
  'shared/convergence': convergence,
  'shared/dense': dense,
  'shared/factored': factored,
  'shared/given': given,
  'shared/job': job,
  'shared/log1p': log1p,
  'shared/objective': objective,
  'shared/one-segment': oneSegment,
  'shared/round': round,
  'shared/schedule': schedule,
  'shared/selection': selection,
  'shared/sensitivity': sensitivity,
  'shared/step': step,
  'shared/sums': sums,
  'shared/team-in-memory': teamInMemory,
  'shared/team-in-subgroup': teamInSubgroup,
  'shared/team-of-one': teamOfOne,
  'shared/team': team,
  'shared/tone': tone,
  'shared/two-segments': twoSegments,
  'shared/unlike': unlike,
  'shared/variables': variables,
  'shared/visit': visit,
  respond,
  smooth,
  start,
  widen,
};
