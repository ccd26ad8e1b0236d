// Qualifies an inventory's binders side by side, on the threads of a pool.
import { isOnDevice } from '../../backends/registry.js';
import type { StandardName } from '../channels/standards.js';
import { InputError } from '../../model/errors.js';
import { Pool } from '../../runtime/pool.js';
import { inOrder } from '../../runtime/scheduler.js';
import type { SolveOptions, SolverOptions } from '../../solve/options.js';
import { both } from './admit.js';
import { type Lineup, lineupsOf, type Member } from './binders.js';
import type { Inventory, Row } from './inventory.js';
import type { Model } from './model.js';
import { qualifyTask } from './task.js';
import type { BinderInput, Outcome, Question } from './verdicts.js';

export interface QualifyOptions
  extends
    Pick<SolveOptions, 'effort' | 'signal' | 'onProgress'>,
    Pick<SolverOptions, 'backend' | 'threads' | 'onWarning'> {
  model: Model;
  question: Question;
  /** The most lines in a binder. Default: no limit if the inventory names binders, and else `USUAL_BINDER_SIZE`. */
  binderSize?: number;
}

export interface QualifiedLine extends Member, Outcome {
  profile: StandardName;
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
}

/** A binder's memory grows with the square of its lines. The threads together may hold this many pairs of lines. */
const MOST_PAIRS = 400 ** 2;
/** A thread takes about as long to start as this many binders take. */
const BINDERS_PER_THREAD = 4;

function inputOf({ members }: Lineup, model: Model): BinderInput {
  return {
    sides: both((direction) => ({
      binder: model.binder(members, direction),
      ceilings: model.ceilings(members, direction),
    })),
    tiers: members.map(({ tier }) => tier),
    fixed: members.map(({ fault }) => fault !== undefined),
  };
}

function linesOf({ members, parts, unmeasured }: Lineup, outcomes: Outcome[], model: Model): QualifiedLine[] {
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
    const note = [member.note, ...notes].filter(Boolean).join(' ') || undefined;
    const line = { ...member, ...outcomes[n], profile: profiles[n], note };
    return unmeasured
      ? { ...line, verdict: 'withheld', sale: line.sale && { ...line.sale, answer: 'withheld' } }
      : line;
  });
}

/** The rows of a binder that cannot be modelled, or that an abort leaves out, are bad rows. */
export async function qualify(inventory: Inventory, options: QualifyOptions): Promise<Qualification> {
  const { model, question, effort, signal, onProgress } = options;
  // A binder's solves are too small to gain from a GPU.
  const backend = !options.backend || options.backend === 'auto' ? 'simd' : options.backend;
  const waiting = lineupsOf(inventory, options.binderSize);
  const [lines, lineups]: [QualifiedLine[], Lineup[]] = [[], []];
  const faults = new Map(inventory.rows.flatMap(({ row, fault }) => (fault ? [[row, fault]] : [])));
  const largest = waiting.reduce((most, { members }) => Math.max(most, members.length), 1);
  const wanted = Math.min(waiting.length / BINDERS_PER_THREAD, MOST_PAIRS / largest ** 2);
  const pool = new Pool(options);
  pool.start(isOnDevice(backend) ? 1 : Math.min(1, Math.ceil(wanted)));
  let done = 0;

  async function judge(lineup: Lineup, stop: AbortSignal): Promise<void> {
    try {
      stop.throwIfAborted();
      const input = { binder: inputOf(lineup, model), question, effort, backend };
      lines.push(...linesOf(lineup, await pool.run(qualifyTask, input, { signal: stop }), model));
      lineups.push(lineup);
      onProgress?.({ done: ++done, total: waiting.length });
    } catch (error) {
      if (!(error instanceof InputError || stop.aborted)) throw error;
      const fault = stop.aborted
        ? 'The run was stopped before its binder was done.'
        : `Its binder cannot be modelled. ${(error as Error).message}`;
      for (const { row, isGuest } of lineup.members) if (!isGuest) faults.set(row, fault);
    }
  }

  await inOrder({
    whole: { first: 0, count: waiting.length },
    slots: () => pool.slots,
    size: () => 1,
    run: ({ first }, stop) => judge(waiting[first], stop),
    bytes: () => 0,
    deliver() {},
    signal,
  }).finally(() => pool.dispose());
  const badRows = inventory.rows.flatMap((row) => (faults.has(row.row) ? { ...row, fault: faults.get(row.row)! } : []));
  return { lines: lines.sort((a, b) => a.row - b.row), badRows, lineups };
}
