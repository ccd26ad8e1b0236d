// A scenario of one tone needs no prices, so its bound closes on the optimum itself.
import { Floors } from './floors.js';
import { type Aim, ROUNDING_MARGIN } from './lagrangian.js';
import type { Proof } from './proof.js';
import type { Scenario } from './scenario.js';
import type { ToneOutcome } from './tree.js';

const BISECTIONS = 50;

/** The least of nats / share is found by bisection, since each level is a linear system. */
async function proveLowest(scenario: Scenario, { share, target }: Aim, proof: Proof): Promise<void> {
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

export async function proveOneTone(scenario: Scenario, aim: Aim, proof: Proof): Promise<void> {
  if (aim.share.some(Boolean)) return proveLowest(scenario, aim, proof);
  // An answer in whole bits may be worth nothing, and no search closes on a gap of 0.
  const size = proof.value() || Math.max(...scenario.mostNats.map((nats, n) => aim.weight[n] * nats));
  const search = {
    tone: scenario.tone(0, aim.target.map(Math.expm1)),
    terms: { weight: aim.weight, price: new Float64Array(scenario.users) },
    start: proof.power(),
    slack: 0.98 * proof.gap * size,
    mostNodes: proof.nodesLeft,
  };
  const outcomes: ToneOutcome[] = [];
  const hear = ({ bound, nodes }: ToneOutcome): void => {
    proof.nodesLeft = search.mostNodes - nodes;
    proof.report(bound * (1 + ROUNDING_MARGIN));
  };
  await proof.searchTones(
    1,
    () => search,
    (_, outcome) => outcomes.push(outcome) < 1,
    hear,
  );
  for (const outcome of outcomes) {
    hear(outcome);
    if (outcome.value > proof.value() * (1 + 1e-9)) await proof.offer(outcome.power);
  }
}
