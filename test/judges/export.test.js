// NumPy takes the written codes as a DSLAM would, checks their limits, and works the rates out from the gains.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fipdb, python, scratchFolder } from '../support/cli.js';

const JUDGE = `
import json, sys, numpy as np
problem, written, way = np.load(sys.argv[1]), json.load(open(sys.argv[2])), sys.argv[3]
tones, users = problem['gain'].shape[-3:-1]
gain, spacing = problem['gain'].reshape(tones, users, users).astype(float), float(problem['tone_spacing_hz'])
full = lambda name, shape: np.broadcast_to(problem[name], (1, *shape))[0].astype(float)
power, noise, budget = full('mask', (tones, users)), full('noise', (tones, users)), full('budget', (users,))
for listed in written['fipdb:export']['profiles']:
    is_fast = listed['standard'] == 'gfast'
    spectrum = written['bbf-fast:fast' if is_fast else 'bbf-vdsl:vdsl']['spectrum']
    own = lambda kind: next(each for each in spectrum[kind + '-profile'] if each['name'] == listed['name'])
    index = np.round(problem['frequency_hz'] / (51750 if is_fast else 4312.5))
    inside = lambda spans: sum(((index >= s['start-index']) & (index <= s['stop-index']) for s in spans), 0 * index) > 0
    n, line = list(problem['names']).index(listed['lines'][0]), own('line-spectrum')
    if is_fast:
        points, is_on = line[way + 'stream']['mibpsdmask'], ~inside(line[way + 'stream'].get('carmask', []))
    else:
        psd = own('mode-specific-psd')
        points = psd['psd-mask-ds' if way == 'down' else 'psd-mask-us']['psdmask']
        is_on = inside(line['vdsl2-carmask']) if 'vdsl2-carmask' in line else ~np.isin(index, line.get('carmaskds', []))
        assert len(line.get('vdsl2-carmask', [])) <= 16
        budget[n] = min(budget[n], 10 ** (psd.get('maximum-aggregate-transmit-power-us', 255) / 100) / 1e3)
    at, level = np.array([list(point.values()) for point in points]).T * [[1], [-0.5]]
    is_vdsl_up = way == 'up' and not is_fast
    assert 2 <= len(at) <= (16 if is_vdsl_up else 32) and level.min() >= (-90 if is_fast else -95) and np.ptp(level) <= 40
    assert (np.diff(at) > 0).all() and (abs(np.diff(level)) <= 0.75 * np.diff(at)).all()
    assert not is_fast or (at[0], at[-1]) == (39, 2048)
    assert not is_vdsl_up or at[0] > 64
    signal = 10 ** ((np.interp(index, at, level) - (0 if is_fast else 3.5)) / 10) / 1e3 * spacing
    power[:, n] = is_on * np.where(is_vdsl_up & (index <= 64), power[:, n], np.minimum(power[:, n], signal))
    low, high = 0, 1
    for _ in range(80):
        middle = (low + high) / 2
        low, high = (middle, high) if np.minimum(power[:, n], middle).sum() <= budget[n] else (low, middle)
    power[:, n] = np.minimum(power[:, n], low)
direct = np.einsum('knn->kn', gain) * power
heard = noise + np.einsum('knm,km->kn', gain * (1 - np.eye(users)), power)
bits = np.minimum(np.log2(1 + direct / heard / 10 ** (problem['gap_db'] / 10)), problem['max_bits_per_tone'])
print(json.dumps((bits.sum(0) * problem['symbol_rate_hz'] / 1e6).tolist()))
`;

test.each([
  [
    'vdsl2-17a',
    'down',
    '{ profile: adsl2+, length: 3 km, min-rate: 8 Mbit/s }, { count: 3, offset: 2 km, length: 500 m }',
  ],
  ['vdsl2-17a', 'up', '{ length: 900 m, min-rate: 9 Mbit/s }, { count: 3, length: 200 m }'],
  ['vdsl2-30a', 'down', '{ length: 700 m, min-rate: 50 Mbit/s }, { count: 2, offset: 400 m, length: 200 m }'],
  ['gfast-106a', 'up', '{ length: 180 m, min-rate: 50 Mbit/s }, { count: 2, length: 60 m }'],
])('the masks for %s %s are legal, and give the rates that were reported', (profile, direction, lines) => {
  const cwd = scratchFolder();
  const binder = `{ version: 2, profile: ${profile}, direction: ${direction}, crosstalk: worst-case, lines: [${lines}] }`;
  writeFileSync(join(cwd, 'binder.yaml'), binder);
  expect(fipdb(['generate', 'binder.yaml', '-o', 'problem.npz'], { cwd }).status).toBe(0);
  const [summary] = JSON.parse(fipdb(['export', 'binder.yaml', '-o', 'out.json', '--json'], { cwd }).stdout).directions;
  const rates = JSON.parse(python(JUDGE, [join(cwd, 'problem.npz'), join(cwd, 'out.json'), direction]));
  expect(summary.lines.map((line) => line.masks_mbps)).toEqual(rates.map((rate) => expect.closeTo(rate, 3)));
  expect(rates[0]).toBeGreaterThanOrEqual(summary.lines[0].promised_mbps);
  expect(summary.kept).toBeGreaterThan(0.98);
});
