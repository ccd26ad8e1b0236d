// The further search of a contested scenario, on all tones. Users that drown each other have to deal the tones out among
// themselves, and every deal is a local optimum.
import type { Population } from '../../backends/backend.js';
import type { Ascents } from './ascents.js';
import type { Context } from './context.js';
import type { Spend } from './exact.js';
import type { Contest, Trial } from './plan.js';
import { leapToKinks } from './settle-at-cap.js';
import { simpleAnswers } from './simple-answers.js';

/**
 * With m tones of r nats each, a user's rate bends by about 1/(m·r²) as it gains or loses nats by whole tones. These are
 * in units of 1/m for an even share of the tones, and cover r from 3 to 32.
 */
const STIFFNESSES = [1 / 8, 1 / 64, 1 / 1024];
/** An ascent lets further users join by itself. */
const PARTNERS = 3;

/** What the steps of one contest share. */
interface Contesting {
  context: Context;
  ascents: Ascents;
  contest: Contest;
  /** Given under exact budgets. */
  spend?: Spend;
}

/** Gives each tone of `best` the powers of whichever of `others` does best on it, if that gains once they have settled. */
async function absorb({ context, ascents, contest }: Contesting, others: Population, best: Population): Promise<void> {
  const { batch, chunk } = context;
  const { rounds, tolerance } = contest;
  const { tones, users } = batch;
  chunk.keepBest(others, best);
  if (tones === 1) return;
  const child = chunk.create(best.level, 1);
  const all = (value: number): Float32Array => new Float32Array(batch.weight.length).fill(value);
  for (const stiffness of STIFFNESSES) {
    if (ascents.isExhausted) break;
    // At fixed prices, tones that are alike would all change hands at once.
    chunk.mix(best, others, child, { stiffness: all((stiffness * users) / tones), steepest: all(1), lack: all(0) });
    for (const spoilt of [best, others, child]) chunk.fit(spoilt, true);
    await ascents.run(child, { rounds, tolerance, isFilled: true });
    chunk.keepBest(child, best);
  }
  child.release();
}

/** Improves `best` by offers, of which `draw` gives a population those from `first` on. */
async function offer(
  contesting: Contesting,
  best: Population,
  draw: (into: Population, first: number) => void,
): Promise<void> {
  const { context, ascents, contest, spend } = contesting;
  const { chunk } = context;
  const { width, rounds, tolerance } = contest;
  const offers = chunk.create(best.level, width);
  if (spend) {
    const one = chunk.create(best.level, 1);
    for (let place = 0; place < width; place++) {
      draw(one, place);
      spend(one);
      chunk.copy(one, offers, place);
    }
    one.release();
  } else draw(offers, 0);
  await ascents.run(offers, { rounds, tolerance, untested: 1 });
  leapToKinks(context, offers);
  await absorb(contesting, offers, best);
  offers.release();
}

/** Improves `best` by starts that offer each tone to one user after another, and then by generations of escapes. */
async function runTrial(contesting: Contesting, { startPower, moves }: Trial, best: Population): Promise<void> {
  const { chunk } = contesting.context;
  await offer(contesting, best, (into, first) => chunk.start(into, startPower(first, into.size)));
  for (const escapes of moves) {
    if (contesting.ascents.isExhausted) break;
    await offer(contesting, best, (into, first) => chunk.escape(best, into, escapes.slice(first, first + into.size)));
  }
}

/** Leaves in `best`, which is new or holds a candidate, the best that the simple answers and the trials lead to. */
export async function runTrials(contesting: Contesting, best: Population): Promise<void> {
  const { context, ascents, contest } = contesting;
  const { chunk } = context;
  const { rounds, tolerance, trials } = contest;

  // Never lose to a simple answer.
  const simple = await simpleAnswers(context, ascents, contest, best.level);
  if (simple) {
    await ascents.run(simple, { rounds, tolerance });
    await absorb(contesting, simple, best);
    simple.release();
  }

  // The first trial builds on all that. The others begin afresh, since few tones often have to change hands in a chain.
  for (const [i, trial] of trials.entries()) {
    if (ascents.isExhausted) break;
    const own = i === 0 ? best : chunk.create(best.level, 1);
    await runTrial(contesting, trial, own);
    if (i === 0) continue;
    await absorb(contesting, own, best);
    own.release();
  }

  // Too few trials are affordable to try every pair of users. So each user on each tone also picks its best partners.
  if (contest.generations === 0 || ascents.isExhausted) return;
  await offer(contesting, best, (into, first) => {
    chunk.start(into, trials[0].startPower(first, into.size));
    chunk.fit(into);
    chunk.leap(into, 'switch', PARTNERS);
  });
}
