import { expect, test } from 'vitest';
import { pow } from '../../src/model/pow.js';
import { generator } from '../support/problems.js';

test('pow is exact for whole powers of 2, and gives powers of 10 as they are typed', () => {
  for (let n = 0; n < 1000; n++) expect(pow(2, n)).toBe(Number(1n << BigInt(n)));
  for (let n = -22; n <= 22; n++) expect(pow(10, n)).toBe(Number(`1e${n}`));
});

test("pow is within 1e-14 of the language's operator, and has its special cases", () => {
  const random = generator(1);
  let worst = 0;
  for (let i = 0; i < 10_000; i++) {
    const [base, exponent] = [Math.exp(30 * random() - 15), 40 * random() - 20];
    worst = Math.max(worst, Math.abs(pow(base, exponent) / base ** exponent - 1));
  }
  expect(worst).toBeLessThan(1e-14);
  const special = [0, 1, -1, 0.25, -2, Infinity, -Infinity, NaN];
  for (const base of special.filter((each) => each !== 0.25))
    for (const exponent of special) expect(pow(base, exponent), `${base} ** ${exponent}`).toBe(base ** exponent);
});
