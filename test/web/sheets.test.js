import { describe, expect, test } from 'vitest';
import { parseBinder } from '../../src/dsl/channels/binder-file.ts';
import { arraysSheet } from '../../src/web/arrays-sheet.ts';
import { binderSheet } from '../../src/web/binder-sheet.ts';

const field = (fields, key) => fields.find((each) => each.key === key);

test('a binder of version 2 shows either direction, and takes back-off settings as the file spells them', () => {
  const text = '{ version: 2, profile: vdsl2-8b, direction: both, upbo: { a: 50, b: 9 }, lines: [{ length: 1 km }] }';
  const sheet = binderSheet(text, 'both.yaml', 'both');
  const upbo = field(sheet.settings(), 'upbo');
  expect(upbo.value).toBe('{ a: 50, b: 9 }');
  upbo.set('{ us1: { a: 60, b: 12 } }');
  field(sheet.settings(), 'direction').set('up');
  const { binder } = sheet.scenario();
  expect([binder.profile.direction, binder.upbo.bands[0].a]).toEqual(['up', 60]);
  expect(sheet.binder.text()).toContain('direction: both');
  upbo.set('{ us1: { a: 6, b: 12 } }');
  expect(() => sheet.scenario()).toThrow(expect.objectContaining({ key: 'upbo' }));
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
    expect(field(sheet.settings(), 'profile').value).toBe('adsl');
    expect(field(sheet.settings(), 'noise').set).toBeUndefined();
  });

  test('takes edits, and saves them with the keys that it does not show', () => {
    const sheet = open();
    field(sheet.rows()[0], 'length').set('1000 ft');
    field(sheet.rows()[0], 'min-rate').set('');
    sheet.binder.add();
    sheet.binder.remove(1);
    const { binder } = sheet.scenario();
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
    expect(() => sheet.scenario()).toThrow(expect.objectContaining({ key, row: 1 }));
  });
});

describe('a batch of arrays', () => {
  const gain = { shape: [3, 1, 2, 2], data: [1, 0, 0, 1, 2, 0, 0, 2, NaN, 0, 0, 1] };
  const open = () => arraysSheet({ gain, noise: 1, budget: [2, 3] }, [], 'batch');

  test('gives the chosen scenario, with what was typed in place of the values in the file', () => {
    const sheet = open();
    field(sheet.settings(), 'scenario').set('1');
    field(sheet.rows()[1], 'budget').set('20 dBm');
    const { problem } = sheet.scenario();
    expect([...problem.gain.data]).toEqual([2, 0, 0, 2]);
    expect([...problem.budget]).toEqual([2, expect.closeTo(0.1, 12)]);
  });

  test.each([
    ['2', /gain\[2,0,0,0\]/],
    ['3', /out of range/],
  ])('refuses scenario %s', (index, message) => {
    const sheet = open();
    field(sheet.settings(), 'scenario').set(index);
    expect(() => sheet.scenario()).toThrow(message);
  });
});
