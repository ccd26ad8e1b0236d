// What the commands say of a goal.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fipdb, scratchFolder } from '../support/cli.js';

/** Two links on one tone that hear each other a tenth as loudly as themselves. One bit each takes 0.1/0.9 W each. */
function twoLinks(change) {
  const path = join(scratchFolder(), 'links.json');
  const gain = [[1, 0.1], [0.1, 1]]; // prettier-ignore
  writeFileSync(path, JSON.stringify({ gain, noise: 0.1, budget: 10, ...change }));
  return path;
}

const LEAST_POWER = ['--goal', 'least-power', '--min-rate', '1bits'];

test("compare and reports lead with the goal's own value", () => {
  const path = twoLinks();
  const { stdout } = fipdb(['compare', path, ...LEAST_POWER, '--algorithms', 'fipdb,flat']);
  expect(stdout).toMatch(/^fipdb +converged +222\.222 +100\.00%/m);
  fipdb(['report', path, ...LEAST_POWER, '-o', `${path}.html`]);
  const text = readFileSync(`${path}.html`, 'utf8').replace(/<(style|script)[^]*?<\/\1>|<[^>]+>/g, ' ');
  expect(text.match(/[\d.]+\s*(mW|bits)/)[0]).toMatch(/^222\s*mW/);
});

test('the summary names floor when holding costs a user rate', () => {
  const path = twoLinks({ weight: [2, 1], min_bits: [1, 0] });
  expect(fipdb(['solve', path, '--min-rate-mode', 'hold']).stdout).toMatch(
    /Held at its minimum rate.*--min-rate-mode floor/,
  );
  expect(fipdb(['solve', path]).stdout).not.toContain('Held');
});

test('the wireless example counts the links that the sum starves, and cures them', () => {
  const folder = join(scratchFolder(), 'study');
  fipdb(['study', 'examples/wireless-links.yaml', '--scenarios', '1', '-o', folder]);
  const text = readFileSync(join(folder, 'report.html'), 'utf8').replace(/<[^>]+>/g, ' ');
  expect(text).toMatch(/[1-9][\d.]*%\s+of links are starved under weighted-sum.* 0% under proportional-fair/);
});

test('check reads a problem that states its mode of minimum rates', () => {
  const path = join(scratchFolder(), 'promise.yaml');
  writeFileSync(path, 'version: 2\nprofile: adsl\nlines:\n  - { length: 4 km, min-rate: 1 Mbit/s }\n');
  const { status, stderr } = fipdb(['check', path]);
  expect(status, stderr).toBe(0);
});
