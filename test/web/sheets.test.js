import { describe, expect, test } from 'vitest';
import { parseBinder } from '../../src/dsl/channels/binder-file.ts';
import { arraysSheet } from '../../src/web/arrays-sheet.ts';
import { binderSheet } from '../../src/web/binder-sheet.ts';

const field = (fields, key) => fields.find((each) => each.key === key);

const settings = (sheet) => [...sheet.aim(), ...sheet.groups().flatMap(({ lines }) => lines.flat())];
const set = (sheet, key, text) => field(settings(sheet), key).set(text);

describe('a binder of version 2', () => {
  const text = '{ version: 2, profile: vdsl2-8b, direction: both, upbo: { a: 50, b: 9 }, lines: [{ length: 1 km }] }';
  const open = (values) => binderSheet(text, 'both.yaml', 'both', values);
  const binderOf = (sheet) => sheet.read().scenario.binder;

  test('shows either direction, and has a field for each setting of back-off', () => {
    const sheet = open();
    expect(field(settings(sheet), 'upbo.a').value).toBe('50');
    set(sheet, 'upbo.us1.a', '60');
    expect(() => sheet.read()).toThrow(expect.objectContaining({ key: 'upbo.us1' }));
    set(sheet, 'upbo.us1.b', '12');
    set(sheet, 'direction', 'up');
    expect(binderOf(sheet)).toMatchObject({
      profile: { direction: 'up' },
      upbo: { bands: [{ a: 60 }, { a: 50 }, {}] },
    });
    expect(sheet.binder.text()).toContain('direction: both');
    set(sheet, 'upbo.us1.a', '6');
    expect(() => sheet.read()).toThrow(expect.objectContaining({ key: 'upbo.us1.a' }));
  });

  test('keeps the settings of back-off while that is switched off, even between visits', () => {
    const sheet = open();
    set(sheet, 'upbo', 'off');
    expect(binderOf(sheet).upbo).toBeUndefined();
    const later = open(JSON.parse(JSON.stringify(sheet.values)));
    set(later, 'upbo', 'on');
    expect(binderOf(later).upbo.bands[0]).toMatchObject({ a: 50, b: 9 });
  });

  test('takes the placeholder of every field as it takes an empty one', () => {
    const sheet = open();
    field(sheet.rows()[0], 'offset').set('1 km');
    set(sheet, 'dpbo', 'on');
    const { problem } = sheet.read().scenario;
    const fields = [...settings(sheet), ...sheet.rows()[0]].filter((each) => each.placeholder && !each.value);
    for (const each of fields) each.set(each.placeholder);
    expect(fields.length).toBeGreaterThan(10);
    expect(sheet.read().scenario.problem).toEqual(problem);
  });

  test.each(['a: b', '# one', '[1,5]', '“A” – b', 'yes', '*x', '1,5 ', "it's"])(
    'saves what it solves, with the name %s',
    (name) => {
      const sheet = open();
      field(sheet.rows()[0], 'name').set(name);
      field(sheet.rows()[0], 'offset').set('1,5 km');
      set(sheet, 'dpbo', 'on');
      set(sheet, 'notches', '1,5-2 MHz; fm');
      expect(parseBinder(sheet.binder.text(), { direction: 'down' })).toEqual(binderOf(sheet));
    },
  );

  test('keeps the gains of many lines as factors', () => {
    const sheet = open();
    field(sheet.rows()[0], 'count').set('200');
    const { pathGain, tones } = sheet.read().scenario.batch;
    expect(pathGain.length).toBeLessThanOrEqual(2 * 200 * tones);
  });

  test('takes a list of notches', () => {
    const sheet = open();
    set(sheet, 'notches', '1,5-2 MHz, 7-7.3 MHz');
    expect(binderOf(sheet).notchesHz).toEqual([
      [1.5e6, 2e6],
      [7e6, 7.3e6],
    ]);
  });

  test('binds every algorithm by back-off, unless that is switched off', () => {
    const sheet = open();
    set(sheet, 'direction', 'up');
    field(sheet.rows()[0], 'length').set('200 m');
    set(sheet, 'upbo.a', '70');
    const allowedWatts = () => sheet.read().scenario.batch.mask.reduce((sum, watts) => sum + watts);
    const bound = allowedWatts();
    set(sheet, 'back-off-binds', 'off');
    expect(allowedWatts()).toBeGreaterThan(1.2 * bound);
  });
});

describe('a binder', () => {
  const text = `
Profile: ADSL
noise: [[0 Hz, -140 dBm/Hz], [1 MHz, -130 dBm/Hz]]
Lines:
  - { Name: CO, LENGTH: 5 km, Min_Rate: 1 Mbit/s, budget: 10 dBm }
  - { name: RT, offset: 4 km, length: 3 km }
`;
  const open = () => binderSheet(text, 'two.yaml', 'two');

  test('shows its values however the keys are spelt, and leaves a list as it is', () => {
    const sheet = open();
    expect(sheet.rows()[0].map(({ value }) => value)).toEqual(['CO', '', '5 km', '', '', '1 Mbit/s']);
    expect(field(settings(sheet), 'profile').value).toBe('adsl');
    expect(field(settings(sheet), 'noise').set).toBeUndefined();
  });

  test('gets the fields of version 2 with that version', () => {
    const sheet = open();
    expect(field(settings(sheet), 'upbo')).toBeUndefined();
    set(sheet, 'version', '2');
    set(sheet, 'dpbo', 'on');
    expect(sheet.read().scenario.binder.dpbo).toBeDefined();
  });

  test('takes edits, and saves them with the keys that it does not show', () => {
    const sheet = open();
    field(sheet.rows()[0], 'length').set('1000 ft');
    field(sheet.rows()[0], 'min-rate').set('');
    sheet.binder.add();
    sheet.binder.remove(1);
    set(sheet, 'goal', 'max-min');
    const { binder } = sheet.read().scenario;
    expect(binder.settings).toEqual({ goal: 'max-min' });
    expect(binder.lines).toMatchObject([
      { name: 'CO', lengthM: expect.closeTo(304.8), minRateBitPerS: undefined, budgetDbm: 10 },
      { offsetM: 4000, lengthM: 3000 },
    ]);
    expect(parseBinder(sheet.binder.text())).toEqual(binder);
  });

  test.each([
    ['length', '3 parsecs'],
    ['length', ''],
    ['weight', '-1'],
    ['name', 'CO'],
  ])('blames the field when its %s is "%s"', (key, value) => {
    const sheet = open();
    field(sheet.rows()[1], key).set(value);
    expect(() => sheet.read()).toThrow(expect.objectContaining({ key, row: 1 }));
  });
});

describe('a batch of arrays', () => {
  const gain = { shape: [3, 1, 2, 2], data: [1, 0, 0, 1, 2, 0, 0, 2, NaN, 0, 0, 1] };
  const open = () => arraysSheet({ gain, noise: 1, budget: [2, 3] }, [], 'batch');

  test('gives the chosen scenario, with what was typed in place of the values in the file', () => {
    const sheet = open();
    field(settings(sheet), 'scenario').set('1');
    field(sheet.rows()[1], 'budget').set('20 dBm');
    const { problem } = sheet.read().scenario;
    expect([...problem.gain.data]).toEqual([2, 0, 0, 2]);
    expect([...problem.budget.data]).toEqual([2, expect.closeTo(0.1, 12)]);
  });

  test('asks in its own fields for what the file lacks', () => {
    const sheet = arraysSheet({ gain }, [], 'bare');
    for (const [key, text] of Object.entries({ noise: '1 mW', budget: '0 dBm' })) {
      expect(() => sheet.read()).toThrow(expect.objectContaining({ key, row: undefined }));
      set(sheet, key, text);
    }
    set(sheet, 'goal', 'least-power');
    expect(() => sheet.read()).toThrow('Type one under "Min. rate"');
    field(sheet.rows()[0], 'min-rate').set('0.5 bits');
    expect([...sheet.read().scenario.batch.minBits]).toEqual([0.5, 0]);
  });

  test.each([
    ['abc', /not a number/],
    ['1 W', /is fixed/],
  ])("refuses %s as a fixed user's budget", (text, message) => {
    const sheet = arraysSheet({ gain, noise: 1, budget: 1, mask: 1, fixed: [0, 1] }, [], 'fixed');
    field(sheet.rows()[1], 'budget').set(text);
    expect(() => sheet.read()).toThrow(
      expect.objectContaining({ key: 'budget', row: 1, message: expect.stringMatching(message) }),
    );
  });

  test('takes limits in place of budgets, and asks for the power of circuits when the goal needs it', () => {
    const sheet = arraysSheet({ gain, noise: 1, limitGain: [[1, 2]], limit: [4] }, [], 'limited');
    expect(field(settings(sheet), 'circuit-power')).toBeUndefined();
    set(sheet, 'goal', 'energy-efficiency');
    expect(() => sheet.read()).toThrow(expect.objectContaining({ key: 'circuit-power' }));
    set(sheet, 'circuit-power', '2 W');
    const { batch } = sheet.read().scenario;
    expect([batch.circuitPower[0], ...batch.budget]).toEqual([2, 4, 2].map((watts) => expect.closeTo(watts, 9)));
  });

  test('keeps factored gains as factors', () => {
    const factors = {
      pathGain: [[[1, 2]], [[3, 4]]],
      pathIndex: [
        [0, 1],
        [0, 1],
      ],
      noise: 1,
      budget: 1,
    };
    const sheet = arraysSheet(factors, [], 'factors');
    set(sheet, 'scenario', '1');
    expect([...sheet.read().scenario.batch.pathGain]).toEqual([3, 4]);
  });

  test.each([
    ['2', /gain\[2,0,0,0\]/],
    ['3', /out of range/],
  ])('refuses scenario %s', (index, message) => {
    const sheet = open();
    field(settings(sheet), 'scenario').set(index);
    expect(() => sheet.read()).toThrow(message);
  });
});
