import { expect, test } from 'vitest';
import { binderProblem, createSolver, openProblem, parseBinder, rateRegion, solve } from '../src/node.js';
import { GAIN, npy, POWERS, saved } from './support/files.js';

const PROBLEM = { gain: GAIN, noise: 1e-3, budget: 1 };
const QUICK = { backend: 'reference', algorithm: 'flat', threads: 1 };

async function warningsOf(call) {
  const warnings = [];
  await call((warning) => warnings.push(warning));
  return warnings;
}

const solving = (problem, options) =>
  warningsOf((onWarning) => solve({ ...PROBLEM, ...problem }, { ...QUICK, ...options, onWarning }));

test('a sound call gives no warning', async () => {
  const problem = { weight: [0, 1], fixed: [false, true], mask: 1, vectoringGroup: [1, 0], cancellationDb: 20 };
  expect(await solving({ ...problem, frequencyHz: [1, 2, 3], unset: undefined }, { seed: 2, deadlineMs: 1e6 })).toEqual(
    [],
  );
});

test.each(
  Object.entries({
    gap: 'gapDb',
    weights: 'weight',
    masks: 'mask',
    min_bits: 'minBits',
    minRate: 'minBits',
    minRateMbps: 'minBits',
    min_rate_mode: 'minRateMode',
    maxBits: 'maxBitsPerTone',
    toneSpacing: 'toneSpacingHz',
    wieght: 'weight',
    vectoring: 'vectoringGroup',
  }),
)('the key %s of a problem is ignored aloud, and %s is offered', async (written, key) => {
  expect(await solving({ [written]: 1 })).toEqual([
    expect.stringMatching(`key ${written} of the problem.* is ${key}\\b`),
  ]);
});

test.each([
  [{}, { deadline: 5 }, /key deadline of the options.* is deadlineMs/],
  [{}, { efort: 'fast' }, /is effort/],
  [{}, { gapDb: 3 }, /gapDb .* belongs in the problem/],
  [{ effort: 'fast' }, {}, /effort .* belongs in the options of solve/],
  [{ maskDbm: -40 }, {}, /is mask, whose unit may differ/],
  [{ vectoringGroup: [NaN, -1], cancellationDb: 20 }, {}, /vectoringGroup holds NaN/],
  [{ vectoringGroup: [1, -1], cancellationDb: 20 }, {}, /vectoringGroup holds -1/],
  [{ vectoringGroup: 1.5, cancellationDb: 20 }, {}, /vectoringGroup holds 1.5/],
  [{ fixed: 0.5, mask: 1 }, {}, /fixed holds 0.5/],
  [{ cancellationDb: 20 }, {}, /no effect/],
  [{ weight: 0 }, {}, /Every weight is 0/],
  [{ gapDb: -3 }, {}, /gap is -3 dB/],
  [{ symbolRateHz: -4000 }, {}, /symbolRateHz is -4000/],
  [{ toneSpacingHz: NaN }, {}, /toneSpacingHz is NaN/],
  [{ frequencyHz: [1, 2] }, {}, /each of the 3 tones/],
  [{ names: ['a', 'a'] }, {}, /same name/],
])('%o with %o still solves, with a warning', async (problem, options, warning) => {
  expect(await solving(problem, options)).toEqual([expect.stringMatching(warning)]);
});

test('a misspelt key is named before the problem is refused for lack of it', async () => {
  const refused = (onWarning) => expect(solve({ gain: GAIN, noise: 1, budgets: 1 }, { onWarning })).rejects.toThrow();
  expect(await warningsOf(refused)).toEqual([expect.stringMatching(/is budget\./)]);
});

test('a solver gives each warning once, and knows where an option belongs', async () => {
  const warnings = await warningsOf(async (onWarning) => {
    const solver = await createSolver({ backend: 'reference', threads: 1, effort: 'fast', onWarning });
    await solver.solve({ ...PROBLEM, gap: 3 }, { algorithm: 'flat' });
    await solver.stream({ ...PROBLEM, gap: 3 }, () => {}, { algorithm: 'flat', threads: 2 });
    await solver.dispose();
  });
  expect(warnings).toEqual(
    [/effort .* options of solve\.$/, /gapDb/, /threads .* createSolver\.$/].map((each) => expect.stringMatching(each)),
  );
});

test('the other functions warn too', async () => {
  const region = (onWarning) => rateRegion(PROBLEM, { ...QUICK, x: 0, y: 1, points: 2, point: 3, onWarning });
  expect(await warningsOf(region)).toEqual([expect.stringMatching(/is points/)]);
  const flags = { ...POWERS, axes: 'tone,rx,tx', gainUnit: 'linear', gapDb: 3 };
  const open = async (onWarning) => (await openProblem(saved(npy(GAIN)), { ...flags, onWarning })).close();
  expect(await warningsOf(open)).toEqual([expect.stringMatching(/gapDb of the options of openProblem.* is gap\b/)]);
});

test('a binder warns of its own keys and of those of its lines', async () => {
  const binder = parseBinder('{ profile: adsl, lines: [{ length: 1 km, count: 2 }] }');
  const warningsFor = (change) => warningsOf((onWarning) => binderProblem({ ...binder, ...change }, { onWarning }));
  expect(await warningsFor({})).toEqual([]);
  expect(await warningsFor({ gap: 9, lines: binder.lines.map((line) => ({ ...line, offset: 5 })) })).toEqual([
    expect.stringMatching(/gap of the binder.* is gapDb/),
    expect.stringMatching(/offset of a line.* is offsetM/),
  ]);
});
