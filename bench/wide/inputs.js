// The inputs of the wide benchmark. None is an example or a workload of the races, so nothing was tuned to them.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inPackage } from '../measure.js';

export const SIZES = {
  small: { groupLines: 1, scenarios: 1, tableLines: 2, links: 4, inventoried: 12 },
  large: { groupLines: 12, scenarios: 1000, tableLines: 12, links: 30, inventoried: 600 },
};

/** VDSL2 from two cabinets beside ADSL2+ from the exchange, with taps and a change of gauge. */
const binder = ({ groupLines }) => `
version: 2
profile: vdsl2-8b
dpbo: on
lines:
${Array.from(
  { length: groupLines },
  (_, i) => `
  - { name: exchange ${i}, profile: adsl2+, length: ${2300 + 53 * i} m, min-rate: 4 Mbit/s }
  - { name: first ${i}, offset: 1400 m, length: ${250 + 61 * i} m }
  - { name: second ${i}, offset: 1900 m, length: ${300 + 47 * i} m, taps: [{ at: 200 m, length: ${9 + i} m }] }
  - { name: thin ${i}, offset: 1900 m, length: ${500 + 29 * i} m, sections: [{ length: 350 m, cable: 0.4 mm }] }`,
).join('')}`;

const study = `
version: 2
profile: adsl2+
cable: 0.4 mm
budget: 18 dBm
lines:
  - { name: exchange, count: 6, length: { uniform: [1.5 km, 3.5 km] } }
  - { name: cabinet, count: 5, offset: { uniform: [800 m, 1400 m], shared: true }, length: { uniform: [200 m, 1500 m] } }`;

const network = ({ links }) => `
version: 2
wireless: { area: ${80 * Math.sqrt(links)} m, tones: 48 }
links: [{ count: ${links}, length: { uniform: [20 m, 60 m] } }]`;

const table = ({ tableLines }) => `
version: 2
profile: vdsl2-17a
lines: [{ count: ${tableLines}, length: { uniform: [200 m, 900 m] } }]`;

function inventory({ inventoried }) {
  const rows = Array.from({ length: inventoried }, (_, i) => {
    const lengthM = 120 + ((i * 389) % 1100);
    return [`L${i}`, `C${Math.floor(Math.sqrt(i / 2))}`, lengthM, i % 5 ? '0.5mm' : '0.4mm', lengthM < 600 ? 40 : 15];
  });
  return [['id', 'cabinet', 'length_m', 'gauge', 'tier'], ...rows];
}

/** Returns a function that makes an input by its name, in `folder`, unless it is there. It ignores any other word. */
export function inputsIn(folder, size) {
  const run = (program, ...args) => execFileSync(program, args, { cwd: folder, stdio: 'pipe' });
  const text = (contents) => (name) => writeFileSync(join(folder, name), contents);
  const command = (line) => async (name) => {
    const args = line.split(' ');
    for (const arg of args) await make(arg);
    run(process.execPath, inPackage('dist/cli.js'), ...args, '-o', name);
  };
  const converted = (source) => async (name) => {
    await make(source);
    run('python3', inPackage('bench/wide/convert.py'), source, name);
  };
  const named = (names, maker) => Object.fromEntries(names.map((name) => [name, maker]));

  async function hdf5(name) {
    await make('gains.bin');
    const { default: h5wasm } = await import('h5wasm/node');
    await h5wasm.ready;
    const data = new Float32Array(new Uint8Array(readFileSync(join(folder, 'gains.bin'))).buffer);
    const [tones, users] = [data.length / size.scenarios / 11 ** 2, 11];
    const file = new h5wasm.File(join(folder, name), 'w');
    file.create_dataset({
      name: 'gain',
      data,
      shape: [...(size.scenarios > 1 ? [size.scenarios] : []), tones, users, users],
    });
    file.close();
  }

  async function workbook(name) {
    const { default: writeWorkbook } = await import('write-excel-file/node');
    await writeWorkbook(inventory(size)).toFile(join(folder, name));
  }

  const makers = {
    'binder.yaml': text(binder(size)),
    'study.yaml': text(study),
    'network.yaml': text(network(size)),
    'table.yaml': text(table(size)),
    'inventory.csv': text(inventory(size).join('\n')),
    'inventory.xlsx': workbook,
    'batch.npz': command(`generate study.yaml --scenarios ${size.scenarios}`),
    'factors.npz': command(`generate study.yaml --scenarios ${size.scenarios} --factored`),
    'links.npz': command(`generate network.yaml --scenarios ${size.scenarios}`),
    'binder.npz': command('generate binder.yaml --factored'),
    'inventoried.npz': command(`generate table.yaml --scenarios ${size.inventoried / size.tableLines} --factored`),
    'table.npz': command('generate table.yaml'),
    'result.npz': command('solve batch.npz'),
    finished: command(`study study.yaml --scenarios ${size.scenarios}`),
    'shard-1': command(`study study.yaml --scenarios ${size.scenarios} --shard 1/2`),
    'shard-2': command(`study study.yaml --scenarios ${size.scenarios} --shard 2/2`),
    'gains.h5': hdf5,
    ...named(
      [
        'gains-plain.npz',
        'gains-deflated.npz',
        'gains.npy',
        'gains-v6.mat',
        'gains-v7.mat',
        'gains.bin',
        'gains.requests',
      ],
      converted('batch.npz'),
    ),
    ...named(
      ['table-plain.npz', 'table.json', 'table-long.csv', 'table-wide.csv', `table.s${2 * size.tableLines}p`],
      converted('table.npz'),
    ),
  };
  async function make(name) {
    if (Object.hasOwn(makers, name) && !existsSync(join(folder, name))) await makers[name](name);
  }
  return make;
}
