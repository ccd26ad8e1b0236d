// The main entry, served as a plain static host would: no headers but the type.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { root } from '../support/cli.js';
import { useChromium } from './chromium.js';

const openPage = useChromium();
const sevenLines = readFileSync(join(root, 'examples/seven-lines.yaml'), 'utf8');
const server = createServer(({ url }, response) => {
  const isModule = url === '/fipdb.js';
  response.setHeader('Content-Type', isModule ? 'text/javascript' : 'text/html');
  response.end(isModule ? readFileSync(join(root, 'dist/browser/index.js')) : '<!doctype html><title>Host</title>');
});
let url;
let inNode;

beforeAll(async () => {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  url = `http://127.0.0.1:${server.address().port}/`;
  const { binderProblem, parseBinder, solve } = await import(join(root, 'dist/index.js'));
  inNode = await solve(binderProblem(parseBinder(sevenLines)), { backend: 'reference' });
});
afterAll(() => server.close());

/** Opens a page in which the library is `fipdb`, and the seven lines are `problem`. */
async function openLibrary(options) {
  const page = await openPage(url, options);
  await page.addScriptTag({ type: 'module', content: "import * as fipdb from '/fipdb.js'; window.fipdb = fipdb;" });
  await page.waitForFunction(() => window.fipdb);
  await page.evaluate(
    (text) => (window.problem = window.fipdb.binderProblem(window.fipdb.parseBinder(text))),
    sevenLines,
  );
  return page;
}

function expectAgreement({ objective, power }) {
  expect(Math.abs(objective[0] / inNode.objective[0] - 1)).toBeLessThan(1e-3);
  expect(power).toHaveLength(inNode.power.length);
}

test('a solve on a WebGPU adapter agrees with Node', async () => {
  const page = await openLibrary();
  const result = await page.evaluate(() => window.fipdb.solve(window.problem, { backend: 'webgpu' }));
  expect(result).toMatchObject({ backend: 'webgpu', device: expect.stringMatching(/swiftshader/i) });
  expectAgreement(result);
});

test('workers feed the device a large batch, to the bits of one thread', async () => {
  const page = await openLibrary();
  let workers = 0;
  page.on('worker', () => workers++);
  const [fed, alone] = await page.evaluate(async () => {
    Object.defineProperty(navigator, 'hardwareConcurrency', { value: 2 });
    const list = (length, item) => Array.from({ length }, (_, i) => item(i));
    const pathGain = list(400, (b) => list(224, (k) => [1, (1 + b + k) / 1e4]));
    const problem = { pathGain, pathIndex: list(7, (n) => list(7, (m) => Number(n !== m))), noise: 1e-4, budget: 1 };
    const solveOn = (threads) =>
      window.fipdb.solve(problem, { backend: 'webgpu', threads, effort: 'fast', maxRounds: 4 });
    return [[...(await solveOn(2)).objective], [...(await solveOn(1)).objective]];
  });
  expect([fed.length, workers]).toEqual([400, 2]);
  expect(fed).toEqual(alone);
});

test("the caller's own device does the work, and lives on", async () => {
  const page = await openLibrary();
  const { result, submits, isLost } = await page.evaluate(async () => {
    const device = await (await navigator.gpu.requestAdapter()).requestDevice();
    const submit = device.queue.submit.bind(device.queue);
    let [submits, isLost] = [0, false];
    device.queue.submit = (commands) => (submits++, submit(commands));
    device.lost.then(() => (isLost = true));
    const solver = await window.fipdb.createSolver({ backend: 'webgpu', device });
    const result = await solver.solve(window.problem, { effort: 'fast' });
    await solver.dispose();
    await device.queue.onSubmittedWorkDone();
    return { result, submits, isLost };
  });
  expect(result.backend).toBe('webgpu');
  expect(submits).toBeGreaterThan(0);
  expect(isLost).toBe(false);
});

test('without WebGPU it solves on the CPU, off the main thread', async () => {
  const page = await openLibrary({ hasWebGpu: false });
  const result = await page.evaluate(() => {
    // Workers have their own WebAssembly, so only they can still run the kernels.
    WebAssembly.instantiate = WebAssembly.Instance = undefined;
    return window.fipdb.solve(window.problem);
  });
  expect(result.backend).toBe('simd');
  expectAgreement(result);
});

test('without WebGPU, asking for it by name fails', async () => {
  const page = await openLibrary({ hasWebGpu: false });
  const solving = page.evaluate(() => window.fipdb.solve(window.problem, { backend: 'webgpu' }));
  await expect(solving).rejects.toThrow(/WebGPU/);
});
