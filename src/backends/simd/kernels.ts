// Chooses among the builds of kernels/, which give the same bits and work on the same memory.
import { loadAddon, wantedWidth } from '#addon';
import { takeHelp } from '#file-array';
import type { Crc32 } from '../../model/crc32.js';
import { InputError } from '../../model/errors.js';
import type { Memory, Numbers } from './memory.js';
import type { Placed } from './records.js';

/** Fastest first. */
export const WIDTHS = { avx512: 'AVX-512', avx2: 'AVX2', wasm: 'WebAssembly SIMD' };
export type Width = keyof typeof WIDTHS;

/** kernels.c's entry. */
export type Entry = (kernel: number, job: number, from: number, to: number, scratch: number) => void;

type AddonEntry = (...args: [...Parameters<Entry>, onEnd?: () => void, threads?: number]) => void;

/** addon.c's exports. */
export interface Addon extends Partial<Record<Width, AddonEntry> & Record<`${Width}Crc32`, Crc32>> {
  attach(view: Numbers, hugeBytes?: number): number;
  allocate?(fd: number, from: number, to: number): void;
}

export interface Kernels {
  width: Width;
  /** The address of the memory's first byte, as the kernels see it. */
  base: number;
  pointerBytes: number;
  /** Takes byte offsets into the memory. */
  run: Entry;
  /** What the addon can do and WebAssembly cannot. It also reads files. */
  native?: {
    /** Runs all of a kernel's items on one of at most `threads` threads, once one is free. */
    start(kernel: number, job: number, items: number, scratch: number, onEnd: () => void, threads: number): void;
    /** Lets a record point to an array outside the memory. */
    place(array: Numbers): Placed;
  };
}

/** In a browser it has neither. */
export interface LoadedAddon {
  addon?: Addon;
  whyNot?: string;
}

let loaded: LoadedAddon | undefined;

export function addon(): Addon | undefined {
  return (loaded ??= loadAddon()).addon;
}

/** Those that run here, fastest first. */
export function availableWidths(): Width[] {
  return (Object.keys(WIDTHS) as Width[]).filter((width) => width === 'wasm' || addon()?.[width]);
}

export function chosenWidth(): Width {
  const [wanted, available] = [wantedWidth(), availableWidths()];
  const width = wanted ? available.find((own) => own === wanted) : available[0];
  if (width) return width;
  throw new InputError(
    `FIPDB_SIMD is "${wanted}", which does not run here. Unset it, or give ${available.join(' or ')}.`,
  );
}

/** Whether the addon's kernels will run, and not WebAssembly's. */
export function isNative(): boolean {
  return (wantedWidth() ?? availableWidths()[0]) !== 'wasm';
}

/** The kernels that run, and the reason if they are not the fastest that there are. */
export function describeKernels(): string {
  const width = chosenWidth();
  if (width !== availableWidths()[0]) return `${WIDTHS[width]}, as FIPDB_SIMD asks`;
  const reason = width === 'wasm' && addon() ? 'this CPU has no AVX2' : loaded?.whyNot;
  return reason ? `${WIDTHS[width]}, because ${reason}` : WIDTHS[width];
}

/** The addon asks for huge pages for the first `hugeBytes` of the memory. */
export async function openKernels(memory: Memory, width: Width, hugeBytes = 0): Promise<Kernels> {
  if (width === 'wasm') return (await import('./wasm.js')).openWebAssembly(memory as WebAssembly.Memory);
  const { attach, allocate, [width]: entry, [`${width}Crc32` as const]: crc32 } = addon()!;
  takeHelp({ crc32: crc32!, allocate });
  const base = attach(new Uint8Array(memory.buffer, 0, 1), hugeBytes);
  return {
    width,
    base,
    pointerBytes: 8,
    run: (kernel, job, from, to, scratch) => entry!(kernel, base + job, from, to, base + scratch),
    native: {
      start: (kernel, job, items, scratch, ...queued) =>
        entry!(kernel, base + job, 0, items, base + scratch, ...queued),
      place: (array) => ({ byteOffset: attach(array) - base }),
    },
  };
}
