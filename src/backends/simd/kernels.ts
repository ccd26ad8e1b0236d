import binary from '../../../build/kernels.wasm';

/** A kernel that threads can share: it works on the items from `from` to `to`, with scratch memory of its own. */
type Ranged = (from: number, to: number, scratch: number, ...rest: number[]) => void;

export const RANGED_KERNELS = [
  'visit',
  'measure',
  'survey',
  'normalise',
  'sinr',
  'sumBits',
  'toWatts',
  'copyToAllTones',
  'confine',
] as const;

/** The exports of assembly/, where their arguments are explained. A pointer is a byte offset into the memory. */
export interface Kernels extends Record<(typeof RANGED_KERNELS)[number], Ranged> {
  scratchBytes(users: number): number;
  ascentBytes(): number;
  describeProblem(ascent: number, ...fields: number[]): void;
  describeLanes(ascent: number, ...fields: number[]): void;
  describeState(ascent: number, ...fields: number[]): void;
  describeProgress(ascent: number, ...fields: number[]): void;
  advance(scratch: number, ascent: number, active: number, count: number, rounds: number, roundCount: number): number;
  review(ascent: number, active: number, count: number, tolerance: number): number;
  spreadSpare(ascent: number, spare: number): void;
  batchBytes(): number;
  describeBatch(batch: number, ...fields: number[]): void;
  describeGains(batch: number, ...fields: number[]): void;
  isSuspect(batch: number): number;
}

let compiled: Promise<WebAssembly.Module> | undefined;

/** The kernels, compiled once. A worker passes its parent's module, and so shares the optimised code. */
export function compileKernels(shared?: WebAssembly.Module): Promise<WebAssembly.Module> {
  compiled ??= shared ? Promise.resolve(shared) : WebAssembly.compile(binary);
  return compiled;
}

export async function instantiateKernels(memory: WebAssembly.Memory): Promise<Kernels> {
  const instance = await WebAssembly.instantiate(await compileKernels(), { env: { memory } });
  return instance.exports as unknown as Kernels;
}
