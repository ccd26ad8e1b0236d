import { SHARED } from '../constants.js';
import { type Layout, LOG_OF_ZERO } from './layout.js';
import { SHADERS } from './shaders.js';
import { SURE_LOOP_TURNS, WORKGROUP } from './tuning.js';
import { type Binding, bindingsOf, compose, type Constants, Struct } from './wgsl.js';

export const JOB = new Struct(SHADERS['shared/job'], 'Job');
export const ROUND = new Struct(SHADERS['shared/round'], 'Round');

/** The host queues up to this many rounds together. */
export const MOST_ROUNDS_AT_ONCE = 128;

/** With the sums of a team, their surplus takes 15 of the 16 KiB of workgroup memory that every device has. */
export const MOST_MIXED_QUADS = 896;

export interface Kernel {
  pipeline: GPUComputePipeline;
  layout: GPUBindGroupLayout;
  bindings: Binding[];
}

export interface KernelSource {
  /** Equal for equal code. */
  label: string;
  files: string[];
  entryPoint: string;
  constants?: Constants;
}

/** llvmpipe counts the turns of a loop for eight invocations together. Rereading may take under half of them all. */
const MOST_REREAD = Math.floor(SURE_LOOP_TURNS / 20);

function literals(values: Record<string, number>, write: (value: number) => string): Constants {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, write(value)]));
}

const CONSTANTS: Constants = {
  ...literals({ ...SHARED.float, ...SHARED.double, LOG_OF_ZERO }, (value) => value.toExponential()),
  ...literals({ ...SHARED.int, WORKGROUP, MOST_REREAD, MOST_ROUNDS_AT_ONCE, MOST_MIXED_QUADS }, (value) => `${value}u`),
};

function kernel(file: string, entryPoint = 'main'): KernelSource {
  return { label: `${file} ${entryPoint}`, files: [file], entryPoint };
}

/** The kernels of a search that serve any number of users and either form of gains. */
const SEARCH = {
  normalise: kernel('normalise'),
  level: kernel('level'),
  widen: kernel('widen'),
  start: kernel('start'),
  fit: kernel('fit'),
  converge: kernel('converge'),
  recombine: kernel('recombine'),
  valueOffers: kernel('mix', 'value'),
  chooseOffers: kernel('mix', 'choose'),
  takeOffers: kernel('mix', 'take'),
  escape: kernel('escape'),
  contest: kernel('contest'),
  amplify: kernel('amplify'),
  refine: kernel('refine'),
  respond: kernel('respond'),
  choose: kernel('keep-best', 'choose'),
  copy: kernel('keep-best', 'copy'),
  rates: kernel('rates'),
  read: kernel('read'),
};

/** Those whose files read gains, through shared/dense.wgsl or shared/factored.wgsl. */
const ON_GAINS = {
  collectSample: kernel('smooth', 'collect'),
  judgeSample: kernel('smooth', 'judge'),
  listen: kernel('evaluate', 'listen'),
  evaluateTones: kernel('evaluate', 'tones'),
  objectives: kernel('evaluate', 'objectives'),
  weighLeaps: kernel('leap', 'weigh'),
  chooseLeap: kernel('leap', 'choose'),
  tonePrices: kernel('budget-prices', 'tones'),
  budgetPrices: kernel('budget-prices', 'budgets'),
};

export const PROBES = { copy: kernel('probe', 'copy'), loops: kernel('probe', 'loops') };

export type Kernels = Record<keyof typeof SEARCH | keyof typeof ON_GAINS, Kernel>;

function onGains({ paths, hearsItself }: Layout, { label, files, entryPoint, constants }: KernelSource): KernelSource {
  const form = paths ? 'factored' : 'dense';
  return {
    label: `${label}, ${form}${hearsItself ? ', self-interference' : ''}`,
    files: [...files, `shared/${form}`],
    entryPoint,
    constants: { ...constants, HEARS_ITSELF: String(hearsItself) },
  };
}

export function searchKernels(layout: Layout): Record<keyof Kernels, KernelSource> {
  const own = Object.entries(ON_GAINS).map(([name, source]) => [name, onGains(layout, source)]);
  return { ...Object.fromEntries(own), ...SEARCH };
}

/** Each takes as long to compile as several others, and so is compiled only once an ascent needs it. */
export function ascendKernel(layout: Layout, isWhole: boolean): KernelSource {
  const { team, held, isCapped, isTeamInSubgroup } = layout;
  const [file, kind] = [isWhole ? 'ascend-whole' : 'ascend', isTeamInSubgroup ? 'in-subgroup' : 'in-memory'];
  const teamFile = `team-${team === 1 ? 'of-one' : kind}`;
  const counts = { TEAM: team, TEAM_BITS: 31 - Math.clz32(team), TEAMS: WORKGROUP / team, HELD: held };
  const constants = Object.fromEntries(Object.entries(counts).map(([name, count]) => [name, `${count}u`]));
  return onGains(layout, {
    label: `${file}, ${teamFile} ${team} x ${held}${isCapped ? ', capped' : ''}`,
    files: [file, `shared/${teamFile}`],
    entryPoint: 'main',
    constants: { ...constants, CAPPED: String(isCapped) },
  });
}

export function codeOf({ files, constants }: KernelSource): string {
  return compose(SHADERS, [...files, 'shared/job'], { ...CONSTANTS, ...constants });
}

export async function compile(device: GPUDevice, source: KernelSource): Promise<Kernel> {
  const { label, entryPoint } = source;
  const code = codeOf(source);
  const bindings = bindingsOf(code);
  const layout = device.createBindGroupLayout({ entries: bindings.map((binding) => binding.layout) });
  const pipeline = await device.createComputePipelineAsync({
    label,
    layout: device.createPipelineLayout({ bindGroupLayouts: [layout] }),
    compute: { module: device.createShaderModule({ label, code }), entryPoint },
  });
  return { pipeline, layout, bindings };
}
