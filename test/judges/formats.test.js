import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fipdb, python, root, scratchFolder } from '../support/cli.js';
import { read } from '../support/files.js';

const sevenLines = join(root, 'examples/seven-lines.yaml');

test('one problem reads the same from each writer of NumPy and SciPy', async () => {
  const folder = scratchFolder();
  const source = `
import json, sys, numpy as np, scipy.io
rng = np.random.default_rng(1)
h = rng.normal(size=(5, 40, 3, 3)) + 1j * rng.normal(size=(5, 40, 3, 3))
gain = abs(h) ** 2
rest = dict(noise=rng.uniform(1, 2, (5, 40, 3)), budget=np.array([1, 2, 3]), names=["a", "Zoë", "c"])
at = lambda name: f"{sys.argv[1]}/{name}"
np.savez(at("plain.npz"), gain=gain, **rest)
np.savez_compressed(at("fortran.npz"), gain=np.asfortranarray(h).astype(">c16"), **rest)
scipy.io.savemat(at("plain.mat"), dict(gain=gain, **rest), oned_as="column")
scipy.io.savemat(at("struct.mat"), dict(run=dict(H=h, **rest)), do_compression=True)
scipy.io.savemat(at("matlab.mat"), dict(rest, H=h.transpose(2, 3, 1, 0), noise=rest["noise"].T), do_compression=True)
print(json.dumps([gain.ravel().tolist(), rest["noise"].ravel().tolist()]))`;
  const [gain, noise] = JSON.parse(python(source, [folder]));
  for (const name of readdirSync(folder)) {
    expect(await read(readFileSync(join(folder, name))), name).toMatchObject({
      gain: gain.map((value) => expect.closeTo(value, 12)),
      noise,
      budget: Array(5).fill([1, 2, 3]).flat(),
      names: ['a', 'Zoë', 'c'],
    });
  }
});

test('SciPy, NumPy and the standard library load the same result from each format', () => {
  const folder = scratchFolder();
  for (const type of ['npz', 'mat', 'csv', 'json']) fipdb(['solve', sevenLines, '-o', join(folder, `result.${type}`)]);
  const source = `
import csv, json, sys, numpy as np, scipy.io
at = lambda type: f"{sys.argv[1]}/result.{type}"
npz, mat, text = np.load(at("npz")), scipy.io.loadmat(at("mat")), json.load(open(at("json")))
for name in ["power", "bits", "objective", "rounds", "shortfall", "rate_mbps", "format_version"]:
    assert np.array_equal(mat[name].ravel(), npz[name].ravel()) and np.array_equal(text[name], npz[name]), name
assert [float(row["power_w"]) for row in csv.DictReader(open(at("csv")))] == list(npz["power"].ravel())
assert json.loads(mat["settings"][0]) == json.loads(str(npz["settings"])) == text["settings"]
print(mat["power"].shape, mat["status"][0, 0][0], mat["names"][6, 0][0], npz["status"][0])`;
  expect(python(source, [folder])).toBe('(1, 224, 7) converged RT2 3 converged\n');
});
