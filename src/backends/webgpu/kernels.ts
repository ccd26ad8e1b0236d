import converge from '../../../shaders/converge.wgsl';
import copy from '../../../shaders/copy.wgsl';
import open from '../../../shaders/open.wgsl';
import pack from '../../../shaders/pack.wgsl';
import power from '../../../shaders/power.wgsl';
import prices from '../../../shaders/prices.wgsl';
import roundFew from '../../../shaders/round-few.wgsl';
import roundMany from '../../../shaders/round-many.wgsl';
import flat from '../../../shaders/shared/flat.wgsl';
import gains from '../../../shaders/shared/gains.wgsl';
import job from '../../../shaders/shared/job.wgsl';
import level from '../../../shaders/shared/level.wgsl';
import nats from '../../../shaders/shared/nats.wgsl';
import squadSingle from '../../../shaders/shared/squad-single.wgsl';
import squadSubgroup from '../../../shaders/shared/squad-subgroup.wgsl';
import step from '../../../shaders/shared/step.wgsl';
import visit from '../../../shaders/shared/visit.wgsl';
import weights from '../../../shaders/shared/weights.wgsl';
import value from '../../../shaders/value.wgsl';
import { blocksOf, teamOf, type Tuning, WORKGROUP } from './tuning.js';
import { compose, type Constants, Struct } from './wgsl.js';

export const JOB = new Struct(job, 'Job');
export const LANE = new Struct(job, 'Lane');

/** The values that converge.wgsl loads at once. */
export const VALUE_RUN = 16;

/** A member of the largest team has a bit of one word for each block that it holds. */
export const MOST_USERS = 4 * 32 * WORKGROUP;

/** llvmpipe counts the turns of a loop for eight invocations together. Rereading may take under half of them all. */
const REREAD_SHARE = 1 / 20;

export interface KernelSource {
  /** Equal for equal code, on one device. */
  label: string;
  itemsPerWorkgroup: number;
  code(): string;
}

function kernel(label: string, pieces: string[], constants: Constants = {}, team = 1): KernelSource {
  return {
    label,
    itemsPerWorkgroup: WORKGROUP / team,
    code: () => compose([...pieces, job], { WORKGROUP, VALUE_RUN, ...constants }),
  };
}

/** The kernels that serve any number of users. */
export const KERNELS = {
  pack: kernel('pack', [pack, flat]),
  open: kernel('open', [open, flat, level, gains]),
  value: kernel('value', [value, weights, nats]),
  converge: kernel('converge', [converge]),
  power: kernel('power', [power, flat]),
  prices: kernel('prices', [prices, flat, level, weights, gains]),
  copy: kernel('copy', [copy]),
};

export function roundKernel(tuning: Tuning, users: number, isCapped: boolean): KernelSource {
  const team = teamOf(users, tuning);
  const held = Math.ceil(blocksOf(users) / team);
  const label = `round ${team} x ${held}${isCapped ? ', capped' : ''}`;
  const pieces = [visit, step, weights, nats, gains];
  const mostReread = Math.floor(tuning.mostLoopTurns * REREAD_SHARE);
  const constants = { TEAM: team, HELD: held, CAPPED: isCapped, MOST_REREAD: mostReread };
  if (team === 1) return kernel(label, [roundFew, ...pieces], constants);

  const squad = Math.min(team, tuning.subgroupSize);
  return kernel(
    label,
    [...(squad > 1 ? ['enable subgroups;', squadSubgroup] : [squadSingle]), roundMany, ...pieces],
    { ...constants, TEAMS: WORKGROUP / team, SQUAD: squad, SQUADS: team / squad, SHUFFLES: Math.log2(squad) },
    team,
  );
}
