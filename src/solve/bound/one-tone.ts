// A scenario of one tone needs no prices, so its bound closes on the optimum itself.
import { Floors } from './floors.js';
import { type Aim, ROUNDING_MARGIN } from './lagrangian.js';
import type { Proof } from './proof.js';
import type { BoundScenario } from './scenario.js';
import type { ToneOutcome, ToneSearch } from './tree.js';

const BISECTIONS = 50;

/** A search that is long enough to be worth sharing among threads is divided into this many parts, on any machine. */
export const PARTS = 16;
/** Before that it may take this share of the limit of work, within these numbers of nodes. */
const UNDIVIDED_SHARE = 1 / 64;
const [LEAST_UNDIVIDED, MOST_UNDIVIDED] = [2 ** 12, 2 ** 20];
/** Each pass over the parts allows this many times the nodes of the one before. */
const GROWTH = 4;

/** The least of nats / share is found by bisection, since each level is a linear system. */
async function proveLowest(scenario: BoundScenario, { share, target }: Aim, proof: Proof): Promise<void> {
  const tone = scenario.tone(0);
  let low = 0;
  let high = Math.min(...scenario.mostNats.map((nats, n) => (share[n] > 0 ? nats / share[n] : Infinity)));
  let best: Float64Array | undefined;
  for (let i = 0; i < BISECTIONS && !proof.stop.reason(); i++) {
    const level = (low + high) / 2;
    const { least } = new Floors(
      tone,
      share.map((own, n) => Math.expm1(Math.max(own * level, target[n]))),
    );
    if (least) low = level;
    else high = level;
    await proof.stop.breathe();
  }
  proof.report(high * (1 + ROUNDING_MARGIN));
  // The targets of an aim are eased by their tolerance, which powers that are to meet them must not use up.
  const floor = share.map((own, n) =>
    Math.expm1(Math.max(own * low * (1 - 1e-6), target[n] * (1 + 2 * ROUNDING_MARGIN))),
  );
  if (low > proof.value() * (1 + 1e-5) || (low > 1 && !proof.needsAnyBound)) best = new Floors(tone, floor).least;
  if (best) await proof.offer(best);
}

/** Runs searches whose bounds together cover the tone, lowers `bounds` by theirs, and returns their outcomes. */
async function searchParts(searches: ToneSearch[], bounds: number[], proof: Proof): Promise<ToneOutcome[]> {
  const outcomes: ToneOutcome[] = [];
  let { nodesLeft } = proof;
  const hear = ({ bound, nodes }: ToneOutcome): void => {
    const part = searches[outcomes.length].division?.part ?? 0;
    bounds[part] = Math.min(bounds[part], bound);
    proof.nodesLeft = nodesLeft - nodes;
    proof.report(Math.max(...bounds) * (1 + ROUNDING_MARGIN));
  };
  const take = (_: number, outcome: ToneOutcome): boolean => {
    hear(outcome);
    nodesLeft -= outcome.nodes;
    return outcomes.push(outcome) > 0;
  };
  await proof.searchTones(searches.length, (i) => searches[i], take, hear);
  const best = outcomes.toSorted((a, b) => b.value - a.value).at(0);
  if (best && best.value > proof.value() * (1 + 1e-9)) await proof.offer(best.power);
  return outcomes;
}

export async function proveOneTone(scenario: BoundScenario, aim: Aim, proof: Proof): Promise<void> {
  if (aim.share.some(Boolean)) return proveLowest(scenario, aim, proof);
  // An answer in whole bits may be worth nothing, and no search closes on a gap of 0.
  const size = proof.value() || Math.max(...scenario.mostNats.map((nats, n) => aim.weight[n] * nats));
  const undivided = Math.max(LEAST_UNDIVIDED, Math.min(MOST_UNDIVIDED, UNDIVIDED_SHARE * proof.nodesLeft));
  const search = {
    tone: scenario.tone(0, aim.target.map(Math.expm1)),
    terms: { weight: aim.weight, price: new Float64Array(scenario.users) },
    start: proof.power(),
    slack: 0.98 * proof.gap * size,
    mostNodes: proof.nodesLeft < GROWTH * undivided ? proof.nodesLeft : undivided,
  };
  const [whole] = await searchParts([search], [Infinity], proof);
  if (!whole || whole.nodes < search.mostNodes) return;

  const bounds = Array.from({ length: PARTS }, () => whole.bound);
  let open = [...bounds.keys()];
  for (let nodes = (GROWTH * undivided) / PARTS; ; nodes *= GROWTH) {
    const isOver = Math.max(...bounds) <= proof.wanted() || proof.nodesLeft <= 0 || proof.stop.reason();
    if (isOver || open.length === 0) return;
    // The last pass that the limit of work allows shares out all that is left.
    const fair = Math.ceil(proof.nodesLeft / open.length);
    const mostNodes = fair < GROWTH * nodes ? fair : nodes;
    const searches = open.map((part) => {
      const division = { part, parts: PARTS, after: undivided / PARTS / GROWTH };
      return { ...search, start: whole.power, mostNodes, division };
    });
    const outcomes = await searchParts(searches, bounds, proof);
    open = open.filter((_, i) => outcomes[i]?.nodes >= mostNodes);
  }
}
