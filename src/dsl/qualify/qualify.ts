// Qualifies an inventory's binders side by side, on the threads of a pool.
import { isOnDevice } from '../../backends/registry.js';
import type { ExportFile } from '../channels/ports/export-file.js';
import type { StandardName } from '../channels/standards.js';
import { InputError } from '../../model/errors.js';
import type { BackendName } from '../../model/settings.js';
import { Pool } from '../../runtime/pool.js';
import { inOrder } from '../../runtime/scheduler.js';
import type { SolveOptions, SolverOptions } from '../../solve/options.js';
import { both } from './admit.js';
import { type Lineup, lineupsOf, type Member } from './binders.js';
import type { Inventory, Row } from './inventory.js';
import type { Model } from './model.js';
import { type QualifyOutput, qualifyTask } from './task.js';
import type { BinderInput, Outcome, Question } from './verdicts.js';

export interface QualifyOptions
  extends
    Pick<SolveOptions, 'effort' | 'signal' | 'onProgress'>,
    Pick<SolverOptions, 'backend' | 'threads' | 'gpu' | 'gpuMemory' | 'onWarning'> {
  model: Model;
  question: Question;
  /** The most lines in a binder. Default: no limit if the inventory names binders, and else `USUAL_BINDER_SIZE`. */
  binderSize?: number;
  /** Whether to find the masks behind the verdicts. */
  exportsMasks?: boolean;
}

export interface QualifiedLine extends Member, Outcome {
  profile: StandardName;
  /** Whether masks were exported for it, and miss what its verdict or its sale promises. */
  missesUnderMasks: boolean;
}

export interface BadRow extends Row {
  fault: string;
}

export interface Qualification {
  /** Both in the order of their rows. */
  lines: QualifiedLine[];
  badRows: BadRow[];
  /** Those that were judged. */
  lineups: Lineup[];
  /** If they were asked for. */
  masks?: ExportFile;
}

/** A binder's memory grows with the square of its lines. The threads together may hold this many pairs of lines, in about 1 GiB. */
const MOST_PAIRS = 4 * 400 ** 2;
/** To start a thread and compile its code costs as much as 300 lines do, so each is to have this many at least. */
const LINES_PER_THREAD = 500;

/** A binder's solves are too small to gain from a GPU. */
function backendOf({ backend = 'auto' }: QualifyOptions): BackendName {
  return backend === 'auto' ? 'simd' : backend;
}

function threadsFor(lineups: Lineup[], options: QualifyOptions): number {
  if (isOnDevice(backendOf(options))) return 1;
  const largest = lineups.reduce((most, { members }) => Math.max(most, members.length), 1);
  const lines = lineups.reduce((sum, { members }) => sum + members.length, 0);
  const worthStarting = options.exportsMasks ? Infinity : lines / LINES_PER_THREAD;
  return Math.ceil(Math.min(lineups.length, worthStarting, MOST_PAIRS / largest ** 2));
}

function inputOf({ members }: Lineup, model: Model): BinderInput {
  return {
    sides: both((direction) => model.binder(members, direction)),
    tiers: members.map(({ tier }) => tier),
    fixed: members.map(({ fault }) => fault !== undefined),
  };
}

function linesOf(
  { members, parts, unmeasured }: Lineup,
  { outcomes, masks }: QualifyOutput,
  model: Model,
): QualifiedLine[] {
  const profiles = model.profilesOf(members);
  const unjudged = members.filter(({ fault }) => fault).map(({ row }) => row);
  const others = unjudged.length > 1 ? ` and ${unjudged.length - 1} more` : '';
  const notes = [
    unmeasured
      ? `Row ${unmeasured.row} has no length, so its crosstalk is not known.`
      : unjudged.length > 0 &&
        `Counts the crosstalk of row ${Math.min(...unjudged)}${others}, which could not be judged.`,
    parts > 1 && `Taken to be in one of ${parts} binders of ${members.length}.`,
  ];
  return members.flatMap((member, n) => {
    if (member.isGuest) return [];
    const misses = masks?.rates.filter(({ line, holds }) => line === member.name && !holds) ?? [];
    const missed = misses.map(
      ({ direction, atPercentile }) => `The exported masks give it ${atPercentile!.toFixed(2)} Mbit/s ${direction}.`,
    );
    const note = [member.note, outcomes[n].note, ...missed, ...notes].filter(Boolean).join(' ') || undefined;
    const line = { ...member, ...outcomes[n], profile: profiles[n], note, missesUnderMasks: misses.length > 0 };
    return unmeasured
      ? { ...line, verdict: 'withheld', sale: line.sale && { ...line.sale, answer: 'withheld' } }
      : line;
  });
}

/** A binder's outcome, or why it has none. */
async function judge(
  lineup: Lineup,
  pool: Pool,
  options: QualifyOptions,
  signal: AbortSignal,
): Promise<QualifyOutput | string> {
  const { model, question, effort, gpu, gpuMemory } = options;
  const machine = { backend: backendOf(options), gpu, gpuMemory };
  const exportsMasks = Boolean(options.exportsMasks) && !lineup.unmeasured;
  try {
    signal.throwIfAborted();
    const input = { binder: inputOf(lineup, model), question, effort, machine, exportsMasks };
    return await pool.run(qualifyTask, input, { signal });
  } catch (error) {
    if (signal.aborted) return 'The run was stopped before its binder was done.';
    if (error instanceof InputError) return `Its binder cannot be modelled. ${error.message}`;
    throw error;
  }
}

/** The rows of a binder that cannot be modelled, or that an abort leaves out, are bad rows. */
export async function qualify(inventory: Inventory, options: QualifyOptions): Promise<Qualification> {
  const waiting = lineupsOf(inventory, options.binderSize);
  const [lines, lineups]: [QualifiedLine[], Lineup[]] = [[], []];
  const exports: { file: ExportFile; names: string[] }[] = [];
  const faults = new Map(inventory.rows.flatMap(({ row, fault }) => (fault ? [[row, fault]] : [])));
  const pool = new Pool(options);
  pool.start(threadsFor(waiting, options));
  await inOrder({
    whole: { first: 0, count: waiting.length },
    slots: () => pool.slots,
    size: () => 1,
    run: ({ first }, signal) => judge(waiting[first], pool, options, signal),
    bytes: () => 0,
    deliver(output, { first }) {
      const lineup = waiting[first];
      const own = lineup.members.filter(({ isGuest }) => !isGuest);
      options.onProgress?.({ done: first + 1, total: waiting.length });
      if (typeof output === 'string') return own.forEach(({ row }) => faults.set(row, output));
      lines.push(...linesOf(lineup, output, options.model));
      lineups.push(lineup);
      if (output.masks) exports.push({ file: output.masks, names: own.map(({ name }) => name) });
    },
    signal: options.signal,
  }).finally(() => pool.dispose());
  const badRows = inventory.rows.flatMap((row) => (faults.has(row.row) ? { ...row, fault: faults.get(row.row)! } : []));
  const masks = options.exportsMasks ? (await import('./masks.js')).joinExports(exports) : undefined;
  return { lines: lines.sort((a, b) => a.row - b.row), badRows, lineups, masks };
}
