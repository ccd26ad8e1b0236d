// The search on one tone, without the local search that would find the optimum for it and so hide a wrong pruning.
import { expect, test, vi } from 'vitest';
import { Box } from '../../src/bound/box.js';
import { Relaxation } from '../../src/bound/relaxation.js';
import { Tree } from '../../src/bound/tree.js';
import { dice, list, randomSearch, times } from '../support/bounds.js';

vi.mock('../../src/bound/ascent.js', () => ({ ascend() {} }));

const NEVER = { reason() {}, async breathe() {} };

function randomTone(seed, users = 2 + (seed % 5)) {
  const { chance, decades } = dice(seed);
  const array = (make, length = users) => Float64Array.from({ length }, (_, i) => make(i));
  const [coupling, floor, isExact] = [decades(-2, 1), decades(-6, 0), chance(0.25)];
  const most = array(() => decades(-1, 1));
  const tone = {
    users,
    noise: array(() => floor * decades(-1, 1)),
    cross: array((i) => (i % (users + 1) === 0 || chance(0.15) ? 0 : coupling * decades(-2, 0)), users * users),
    least: array((n) => (chance(0.1) ? most[n] * (chance(0.5) ? 1 : 0.1) : 0)),
    most,
    cap: chance(0.3) ? decades(0, 3) : Infinity,
    floor: array(() => 0),
    shared: [],
  };
  const price = array(() => (chance(0.3) ? 0 : decades(-2, 0.5) * (isExact && chance(0.5) ? -1 : 1)));
  return { tone, terms: { weight: array(() => (chance(0.1) ? 0 : decades(-0.5, 0.5))), price } };
}

function sinrsOf({ users, noise, cross }, power) {
  return power.map((own, n) => own / power.reduce((sum, watts, m) => sum + cross[n * users + m] * watts, noise[n]));
}

function valueOf({ tone, terms: { weight, price } }, power) {
  const nats = sinrsOf(tone, power).map((sinr) => Math.log1p(Math.min(tone.cap, sinr)));
  return power.reduce((sum, watts, n) => sum + weight[n] * nats[n] - price[n] * watts, 0);
}

test('no powers beat the bound after any number of nodes, and the search closes on them', async () => {
  for (const seed of times(120)) {
    const posed = randomTone(seed);
    const { users, least, most } = posed.tone;
    const clamp = (power) => power.map((watts, n) => Math.max(least[n], Math.min(most[n], watts)));
    const found = randomSearch([[...most]], ([power]) => valueOf(posed, clamp(power)), dice(seed, 1));
    for (const mostNodes of [1, 5, 30, 5000]) {
      const { bound, value, power } = await new Tree(users).run(
        { ...posed, start: least, slack: 1e-3, mostNodes },
        NEVER,
      );
      expect(bound, `seed ${seed}, ${mostNodes} nodes`).toBeGreaterThanOrEqual(found - 1e-10);
      expect(value).toBeCloseTo(valueOf(posed, [...power]), 9);
      // Users at the cap that all but drown each other are the slowest to close.
      if (mostNodes === 5000)
        expect(bound - value, `seed ${seed}`).toBeLessThan(posed.tone.cap < Infinity ? 0.1 : 1.001e-3);
    }
  }
});

test('the relaxation of a box is above every point in it', () => {
  let checked = 0;
  for (const seed of times(4000)) {
    const posed = randomTone(seed);
    const { tone, terms } = posed;
    const { chance, decades, random } = dice(seed, 2);
    const box = new Box(tone.users);
    box.reset(tone, terms, tone.most);
    for (let n = 0; n < tone.users; n++) {
      if (chance(0.4)) box.sinrLow[n] = Math.min(box.sinrHigh[n], decades(-1, 1));
      else if (chance(0.5)) box.sinrHigh[n] = Math.min(box.sinrHigh[n], decades(-1, 2));
    }
    if (!box.tighten(tone, terms)) continue;
    const bound = new Relaxation(box).bound(tone, terms, -Infinity);
    let highest = -Infinity;
    for (let i = 0; i < 30; i++) {
      const share = () => (chance(0.5) ? Number(chance(0.5)) : random() ** 4);
      const power = list(tone.users, (n) => box.powerLow[n] + share() * (box.powerHigh[n] - box.powerLow[n]));
      if (sinrsOf(tone, power).some((sinr, n) => sinr < box.sinrLow[n] || sinr > box.sinrHigh[n])) continue;
      highest = Math.max(highest, valueOf(posed, power));
      checked++;
    }
    expect(bound, `seed ${seed}`).toBeGreaterThanOrEqual(highest - 1e-9);
  }
  expect(checked).toBeGreaterThan(10_000);
});

test('a search whose frontier is full goes on depth first, to the same optimum', async () => {
  let longest = 0;
  for (const seed of times(10)) {
    const { tone, terms } = randomTone(seed, 9);
    const search = { tone: { ...tone, cap: Infinity }, terms, start: tone.least, slack: 0.01, mostNodes: 1e5 };
    const free = await new Tree(9).run(search, NEVER);
    const cut = await new Tree(9, 4).run({ ...search, mostNodes: free.nodes / 2 }, NEVER);
    const cramped = await new Tree(9, 4).run(search, NEVER);
    expect(Math.min(cut.bound, cramped.bound)).toBeGreaterThanOrEqual(free.value);
    expect(cramped.bound).toBeLessThanOrEqual(free.bound + 0.01);
    longest = Math.max(longest, free.nodes);
  }
  expect(longest).toBeGreaterThan(200);
});
