import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { isMainThread } from 'node:worker_threads';
import { messageOf } from '../../model/errors.js';
import type { Preference } from './adapter.js';

/** Node crashes if an instance is collected while one of its devices lives, so none is ever let go. */
const instances = new Map<string, GPU>();
/** Requests change the environment for a moment, so they take turns. */
let lastRequest: Promise<unknown> = Promise.resolve();
let loadFailure: string | undefined;

/** The file that a package's name stands for, if the package is installed. */
export function resolvePackage(name: string): string | undefined {
  try {
    return createRequire(import.meta.url).resolve(name);
  } catch {
    return undefined;
  }
}

/** Says why Dawn surely cannot be loaded, without trying to. */
export function whyNoDawn(): string | undefined {
  // Dawn keeps state for the whole process, and crashes it when a worker that has used it ends.
  if (!isMainThread) return "Dawn runs only on Node's main thread";
  const entry = resolvePackage('webgpu');
  if (!entry) return 'the optional package webgpu is not installed';
  const target = `${process.platform}-${process.platform === 'darwin' ? 'universal' : process.arch}`;
  if (existsSync(join(dirname(entry), 'dist', target, 'dawn.node'))) return loadFailure;
  return `the package webgpu has no Dawn binary for ${target}`;
}

/** An instance looks for drivers only once, so each `key` and list of flags has its own. */
async function instanceOf(key: string, flags: string[]): Promise<GPU> {
  const reason = whyNoDawn();
  if (reason) throw new Error(reason);
  const { create } = await import('webgpu').catch((error: unknown) => {
    loadFailure = `Dawn does not load: ${messageOf(error).split('\n')[0]}`;
    throw new Error(loadFailure);
  });
  const id = JSON.stringify([key, flags]);
  if (!instances.has(id)) instances.set(id, create(flags));
  return instances.get(id)!;
}

/** Drivers take their settings from the environment, which is the caller's and so is put back. */
async function withEnvironment<T>(settings: Record<string, string>, work: () => Promise<T>): Promise<T> {
  const before = Object.keys(settings).map((name) => [name, process.env[name]] as const);
  Object.assign(process.env, settings);
  try {
    return await work();
  } finally {
    for (const [name, value] of before) {
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
  }
}

/** Where Dawn is to look. */
export interface Drivers {
  /** The same for the same drivers. */
  key: string;
  flags?: string[];
  environment?: Record<string, string>;
  options?: GPURequestAdapterOptions;
}

export function requestFromDawn(drivers: Drivers, { name, environment }: Preference = {}): Promise<GPUAdapter | null> {
  const flags = [...(drivers.flags ?? []), ...(name ? [`adapter=${name}`] : [])];
  const request = async (): Promise<GPUAdapter | null> =>
    (await instanceOf(JSON.stringify([drivers.key, environment]), flags)).requestAdapter(drivers.options);
  const requested = lastRequest.then(() => withEnvironment({ ...drivers.environment, ...environment }, request));
  lastRequest = requested.catch(() => {});
  return requested;
}
