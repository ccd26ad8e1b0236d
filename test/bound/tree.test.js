// The search on one tone, without the local search that would find the optimum for it and so hide a wrong pruning.
import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { chooseSplit } from '../../src/backends/reference/bound-split.js';
import { ABREAST, AT, Boxes } from '../../src/backends/simd/boxes.js';
import { availableWidths } from '../../src/backends/simd/kernels.js';
import { Machine } from '../../src/backends/simd/machine.js';
import { Tree } from '../../src/solve/bound/tree.js';
import { dice, list, randomSearch, times } from '../support/bounds.js';

const machine = await Machine.create();
const treeOf = (bytes, on = machine) => new Tree(on, { bytes, mostSweeps: 0 });
const tree = treeOf(2 ** 24);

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

/** The same with floors that some powers meet, a shared budget, and no prices, as a scenario of one tone has it. */
function constrained({ tone, terms }, seed) {
  const { chance, decades, random } = dice(seed, 3);
  const start = tone.most.map((most, n) => Math.max(tone.least[n], most * decades(-1, 0)));
  const floor = sinrsOf(tone, start).map((sinr) => (chance(0.4) ? Math.min(tone.cap, sinr) * random() : 0));
  const members = list(tone.users, (n) => n).filter(() => chance(0.6));
  const watts = decades(0.01, 0.3) * members.reduce((sum, n) => sum + start[n], 0);
  const shared = members.length > 1 ? [{ members, watts }] : [];
  return { tone: { ...tone, floor, shared }, terms: { ...terms, price: terms.price.map(() => 0) } };
}

function isFeasible(tone, power) {
  const isWithin = ({ members, watts }) => members.reduce((sum, n) => sum + power[n], 0) <= watts * (1 + 1e-12);
  return tone.shared.every(isWithin) && sinrsOf(tone, power).every((sinr, n) => sinr >= tone.floor[n]);
}

test.each([
  ['prices', randomTone],
  ['floors and a shared budget', (seed) => constrained(randomTone(seed), seed)],
])('under %s no powers beat the bound after any number of nodes, and the search closes', async (_, pose) => {
  let closed = 0;
  for (const seed of times(120)) {
    const posed = pose(seed);
    const { least, most, cap } = posed.tone;
    const score = ([wanted]) => {
      const power = wanted.map((watts, n) => Math.max(least[n], Math.min(most[n], watts)));
      return isFeasible(posed.tone, power) ? valueOf(posed, power) : -Infinity;
    };
    const search = (mostNodes) => tree.run({ ...posed, start: least, slack: 1e-3, mostNodes }, NEVER);
    const last = await search(5000);
    expect(last.value, `seed ${seed}`).toBeCloseTo(score([[...last.power]]), 9);
    // The search closes slowly where the optimum has users on their floors, on a shared budget or at the cap.
    const isClosed = last.bound - last.value < 1.001e-3;
    if (cap === Infinity && pose === randomTone) expect(isClosed, `seed ${seed}`).toBe(true);
    closed += isClosed;

    const found = Math.max(last.value, randomSearch([[...most]], score, dice(seed, 1)));
    for (const { bound, nodes } of [await search(1), await search(5), await search(30), last]) {
      expect(bound, `seed ${seed}, ${nodes} nodes`).toBeGreaterThanOrEqual(found - 1e-10);
    }
  }
  expect(closed / times(120).length).toBeGreaterThan(0.8);
});

test('a search whose memory is full dives to the same optimum, and one that has none stays a bound', async () => {
  let dives = 0;
  for (const seed of times(10)) {
    const { tone, terms } = randomTone(seed, 14);
    const search = { tone: { ...tone, cap: Infinity }, terms, start: tone.least, slack: 0.01, mostNodes: 1e6 };
    const free = await tree.run(search, NEVER);
    const cramped = await treeOf(2 ** 18).run(search, NEVER);
    const cut = await treeOf(2 ** 18).run({ ...search, mostNodes: free.nodes * 0.7 }, NEVER);
    const starved = await treeOf(0).run({ ...search, mostNodes: 5000 }, NEVER);
    expect(Math.min(cut.bound, cramped.bound, starved.bound), `seed ${seed}`).toBeGreaterThanOrEqual(free.value);
    expect(cramped.bound, `seed ${seed}`).toBeLessThanOrEqual(free.bound + 0.01);
    dives += cramped.nodes !== free.nodes;
  }
  expect(dives).toBeGreaterThan(1);
});

test('the parts of a divided search cover the tone, and each does less than the whole', async () => {
  let divided = 0;
  for (const seed of times(30)) {
    const posed = seed % 2 ? randomTone(seed, 12) : constrained(randomTone(seed, 8), seed);
    const search = { ...posed, start: posed.tone.least, slack: 0.01, mostNodes: 3000 };
    const whole = await tree.run(search, NEVER);
    const parts = [];
    for (const part of [0, 1, 2]) {
      const division = { part, parts: 3, after: 20 };
      parts.push(await tree.run({ ...search, mostNodes: 3000 - 500 * part, division }, NEVER));
    }
    expect(Math.max(...parts.map(({ bound }) => bound)), `seed ${seed}`).toBeGreaterThanOrEqual(whole.value - 1e-10);
    divided += whole.nodes < 2000 && parts.every(({ nodes }) => nodes < whole.nodes);
  }
  expect(divided).toBeGreaterThan(0);
});

test.each(availableWidths())('%s gives the same bits, whatever it searched before', async (width) => {
  const other = treeOf(2 ** 24, await Machine.create(width));
  for (const seed of times(20)) {
    const posed = seed % 2 ? randomTone(seed, 7) : constrained(randomTone(seed), seed);
    const search = { ...posed, start: posed.tone.least, slack: 1e-3, mostNodes: 500 };
    await tree.run({ ...randomTone(seed + 1, 9), start: new Float64Array(9), slack: 1, mostNodes: 50 }, NEVER);
    expect(await other.run(search, NEVER), `seed ${seed}`).toEqual(await tree.run(search, NEVER));
  }
});

/** The vectors of a `BoxUser`, in the order of its declaration. */
const USER_FIELDS = readFileSync(new URL('../../kernels/bound.h', import.meta.url), 'utf8')
  .replace(/\/\*[^]*?\*\/|\/\/.*/g, '')
  .match(/struct \{([^}]*)\} BoxUser/)[1]
  .match(/\b[a-z]\w*/g)
  .map((name) => name.replace(/_(.)/g, (_, letter) => letter.toUpperCase()));

function boxAt(boxes, users, lane) {
  const numbers = new Float64Array(boxes.slots.buffer, boxes.user.byteOffset, users * USER_FIELDS.length * ABREAST);
  return list(users, (n) => {
    const entries = USER_FIELDS.map((name, i) => [name, numbers[(n * USER_FIELDS.length + i) * ABREAST + lane]]);
    const user = Object.fromEntries(entries);
    return { ...user, isLoud: user.isLoud !== 0 };
  });
}

test('the kernel splits each box as its definition does', async () => {
  const { bound } = Boxes.prototype;
  const [pairs, kinds] = [[], new Set()];
  let posed;
  const spy = vi.spyOn(Boxes.prototype, 'bound').mockImplementation(function (count, level) {
    bound.call(this, count, level);
    for (let lane = 0; lane < count; lane++) {
      const [own, place, below, above, error] = ['bound', 'splitPlace', 'below', 'above', 'error'].map(
        (name) => this.visit[AT[name] + lane],
      );
      if (!(own > level && level > -Infinity)) continue;
      const box = boxAt(this, posed.tone.users, lane);
      pairs.push([{ place, below, above, error }, chooseSplit({ ...posed.tone, ...posed.terms }, box, own - level)]);
      kinds.add(place % 6 ? 'power' : below !== above ? 'widened' : box[place / 6].isLoud ? 'loud' : 'quiet');
    }
  });
  onTestFinished(() => spy.mockRestore());
  for (const seed of times(40)) {
    posed = seed % 2 ? randomTone(seed, 7) : constrained(randomTone(seed), seed);
    await tree.run({ ...posed, start: posed.tone.least, slack: 1e-3, mostNodes: 200 }, NEVER);
  }
  const isNear = (a, b) => a === b || Math.abs(a - b) <= 1e-6 * Math.abs(b) + 1e-9;
  // Two intervals may err alike, and rounding then decides between them.
  const isAlike = ([kernel, defined]) =>
    isNear(kernel.error, defined.error) &&
    (kernel.place !== defined.place || (isNear(kernel.below, defined.below) && isNear(kernel.above, defined.above)));
  expect(pairs.filter((pair) => !isAlike(pair))).toEqual([]);
  expect(pairs.filter(([kernel, defined]) => kernel.place !== defined.place).length).toBeLessThan(pairs.length / 100);
  expect(kinds.size).toBe(4);
});
