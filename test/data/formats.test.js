import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import h5wasm from 'h5wasm/node';
import { describe, expect, test } from 'vitest';
import { readContents } from '../../src/formats/node/contents.js';
import { bytesSource } from '../../src/formats/source.js';
import { fipdb, python, scratchFolder, shared } from '../support/cli.js';
import { read, saved } from '../support/files.js';

const data = (name) => join(shared, 'data', name);

async function variablesOf(name) {
  const { variables } = await readContents(bytesSource(readFileSync(data(`formats/${name}`))));
  return Object.fromEntries(variables.map((variable) => [variable.name, variable]));
}

function numbersOf(variable) {
  const { shape, data, imaginary } = variable.read();
  return { shape, re: Array.from(data), ...(imaginary && { im: Array.from(imaginary) }) };
}

/** Solves, and returns what `check` recomputes from the result. */
function solved(path, flags, settings = []) {
  const result = join(scratchFolder(), 'result.npz');
  expect(fipdb(['solve', path, '-o', result, ...flags, ...settings]).status).toBe(0);
  const check = fipdb(['check', path, result, '--json', ...flags]);
  expect(check.status).toBe(0);
  return JSON.parse(check.stdout);
}

describe("other programs' files", () => {
  const { files } = JSON.parse(readFileSync(data('formats/expected.json'), 'utf8'));
  const toNumber = (value) => ({ nan: NaN, inf: Infinity, '-inf': -Infinity })[value] ?? value;

  test.each(Object.entries(files))('%s reads as SciPy and NumPy read it', async (name, expected) => {
    const variables = await variablesOf(name);
    for (const [variable, wanted] of Object.entries(expected)) {
      if (typeof wanted === 'string') {
        expect(variables[variable]?.shape).toBeUndefined();
        expect(Object.keys(variables).join()).toContain(variable);
      } else {
        const { shape, re, im } = wanted;
        expect(numbersOf(variables[variable])).toEqual({ shape, re: re.map(toNumber), im });
      }
    }
  });

  test.each([
    ['matjl_v7.3_array', 'matjl_v7_array'],
    ['matjl_v7.3_simple', 'matjl_v7_simple'],
    ['scipy_testhdf5_7.4_GLNX86', 'scipy_testdouble_7.4_GLNX86'],
  ])('%s reads as its twin in version 5', async (name, twin) => {
    const variables = await variablesOf(`mat/${name}.mat`);
    for (const [variable, wanted] of Object.entries(files[`mat/${twin}.mat`])) {
      if (typeof wanted === 'string') expect(variables[variable].read()).toEqual(['string']);
      else expect(numbersOf(variables[variable])).toEqual({ shape: wanted.shape, re: wanted.re });
    }
  });

  test('version 7.3 holds complex and chunked arrays', async () => {
    const { imaginary } = await variablesOf('mat/matjl_v7.3_complex.mat');
    expect(numbersOf(imaginary)).toEqual({ shape: [1, 7], re: [1, -1, 1, 1, -1, -1, 0], im: [0, 0, 1, -1, 1, -1, 1] });
    const { re } = numbersOf((await variablesOf('mat/matjl_v7.3_partial.mat')).var1);
    await h5wasm.ready;
    const stored = new h5wasm.File(data('formats/mat/matjl_v7.3_partial.mat'), 'r').get('var1').value;
    expect(re).toEqual(re.map((_, i) => stored[(i % 128) * 128 + Math.floor(i / 128)]));
  });

  test('every one is solved or refused in plain words', async () => {
    for (const folder of ['mat', 'npy']) {
      for (const name of readdirSync(data(`formats/${folder}`))) {
        const outcome = await read(readFileSync(data(`formats/${folder}/${name}`)), { noise: 1, budget: 1 }).catch(
          (error) => error,
        );
        expect(outcome.name ?? 'read', name).toMatch(/^(InputError|read)$/);
      }
    }
  });
});

describe('real channels solve with one command', () => {
  test.each([
    ['1,1', 2829.418],
    ['0.8,0.2', 982.605],
  ])('near-far ADSL with weights %s', (weights, optimum) => {
    const flags = `--axes tone,transmitter,receiver --noise 4.3125e-14W --budget 110mW --gap 12.95 --weight ${weights}`;
    const { objective } = solved(data('near-far-adsl.txt'), flags.split(' '), ['--effort', 'thorough']).result;
    expect(objective / optimum).toBeGreaterThan(0.999);
    expect(objective / optimum).toBeLessThan(1.0001);
  });

  test('20 interfering links', () => {
    const flags = '--axes scenario,receiver,transmitter --noise 0.01 --budget 1'.split(' ');
    const { objective } = solved(data('interference-20-links.npy'), flags, ['--effort', 'thorough']).result;
    expect(objective).toBeGreaterThan(0.999 * 9.5549);
    expect(objective).toBeLessThan(9.5549 + 0.01);
  });

  test('10 device-to-device links, no worse than with all at full power', () => {
    const path = data('d2d-10-links.mat');
    const source = `
import sys, numpy as np, scipy.io
g = scipy.io.loadmat(sys.argv[1])["g"]
direct = np.einsum("bnn->bn", g)
print(np.log2(1 + direct / (g.sum(2) - direct + 5e-12)).sum(1).mean())`;
    const { problem, result } = solved(
      path,
      '--axes scenario,receiver,transmitter --noise 5e-12W --budget 1W'.split(' '),
    );
    expect(problem).toMatchObject({ scenarios: 2000, tones: 1, users: 10 });
    expect(result.objective).toBeGreaterThan(Number(python(source, [path])));
  });

  test("a binder with a modem's measurement", () => {
    const dump = data('modem-vdsl2-17a.txt');
    const binder = `profile: vdsl2-17a\nlines:\n  - { length: 720 m, measurement: ${JSON.stringify(dump)} }\n  - { length: 400 m }\n`;
    const { problem, result } = solved(saved(binder, 'binder.yaml'), []);
    const [qln, hlog] = ['QLN', 'Hlog'].map((quantity) =>
      readFileSync(dump, 'utf8')
        .split(new RegExp(`Tone number +${quantity}`))[1]
        .trim()
        .split(/\s+/)
        .filter((_, i) => i % 2),
    );
    const isDownstream = (tone) =>
      [
        [64, 869],
        [1206, 1970],
        [2783, 4095],
      ].some(([low, high]) => tone >= low && tone <= high);
    const dead = hlog.filter((db, tone) => isDownstream(tone) && (Number(db) <= -96 || Number(qln[tone]) === -160));
    expect(problem.perUser.map((user) => user.deadTones)).toEqual([dead.length, 0]);
    expect(Math.min(...result.bits)).toBeGreaterThan(1000);
  });
});
