import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../support/baselines.js';
import { python, scratchFolder } from '../support/cli.js';

test.each(['adsl', 'vdsl', 'cell'])('dsb, scale and wmmse follow the NumPy peers on %s', async (workload) => {
  const source = `
import json, sys, model, peers, workloads
workloads.write(sys.argv[1], sys.argv[2], 3, 1)
problem = model.load(sys.argv[2])
reached = {method: model.objectives(problem, peers.solve(method, 8, problem))[0] for method in peers.METHODS}
arrays = {name: problem[name][0].clip(max=1e30).tolist() for name in ("gain", "noise", "mask", "budget", "weight")}
with open(sys.argv[3], "w") as out:
    json.dump({"reached": reached, "gap": problem["gap"], **arrays}, out)`;
  const folder = scratchFolder();
  python(source, [workload, join(folder, 'problem.npz'), join(folder, 'problem.json')]);
  const { reached, gap, ...arrays } = JSON.parse(readFileSync(join(folder, 'problem.json'), 'utf8'));
  for (const algorithm of ['dsb', 'scale', 'wmmse']) {
    const { objective } = await run({ ...arrays, gapDb: 10 * Math.log10(gap) }, { algorithm, maxRounds: 8 });
    expect(objective / reached[algorithm], algorithm).toBeCloseTo(1, 3);
  }
});
