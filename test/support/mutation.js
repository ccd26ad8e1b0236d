// Damages sound files at random, and reads them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readMeasured } from '../../src/formats/measurements/modem.js';
import { readContents } from '../../src/formats/node/contents.js';
import { completeProblem, interpret } from '../../src/formats/problems/interpret.js';
import { storedResult } from '../../src/formats/results/stored.js';
import { bytesSource } from '../../src/formats/source.js';
import { decodeText } from '../../src/formats/text.js';
import { InputError } from '../../src/model/errors.js';
import { seededRandom } from '../../src/model/random.js';
import { root } from './cli.js';
import { GAIN, mat4, mat5, npy, npz, POWERS } from './files.js';

const stored = (name) => readFileSync(join(root, 'test/formats/stored', name));
const MEMBERS = { noise: [1e-6, 2e-6], budget: 1, gain: GAIN };
const MATLAB = { names: new Set(['a', 'b']), s: { mask: '1 W', c: { re: [[1]], im: [[2]] } }, ...MEMBERS };
const openWrt = (data) => ({ downstream: { groupsize: 2, data } });

export const SAMPLES = {
  npy: npy(GAIN, '>f4', true),
  npz: npz(MEMBERS),
  'deflated npz': npz(MEMBERS, 6),
  mat4: mat4('gain', GAIN[0]),
  mat5: mat5(MATLAB),
  'compressed mat5': mat5({ gain: GAIN }, { order: '>', isCompressed: true }),
  json: JSON.stringify({ ...MEMBERS, names: ['a', 'b'], mask: { shape: [2], data: [1, null] }, gap: '3 dB' }),
  'long table': stored('gain.csv'),
  'named table': 'Title\n"rx";tx;gain;weight\n;;dB;\na;a;-1,5;1\na;b;-30;\nb;b;-2;2\n',
  'wide table': `# 00 01 10 11\n${GAIN.map((matrix, k) => [k, ...matrix.flat()].join('\t')).join('\n')}`,
  'pandas table': `,0,1,2,3\n${GAIN.map((matrix, k) => [k, ...matrix.flat()]).join('\n')}`,
  literals: 'gain = [1 0.1; 0.2 2];\nweight = np.array([1., 2.])',
  safetensors: readFileSync(join(root, 'test/formats/ordinary/links.safetensors')),
  factors: mat5({
    path_gain: GAIN,
    path_index: [
      [0, 1],
      [1, 0],
    ],
    coupling: GAIN[0],
  }),
  'bare table': GAIN[0].join('\n'),
  ...Object.fromEntries(['npz', 'mat', 'csv', 'json'].map((type) => [`${type} result`, stored(`result.${type}`)])),
  'Broadcom dump': 'Tone number QLN\n0 -130.5\n1 -160\nTone number Hlog\n0 -20\n1 -96.3\n',
  'Lantiq dump': ['Hlog', 'Qln']
    .map(
      (name) =>
        `nReturn=0 nDirection=1 nGroupSize=2 nNumData=2\nnFormat=(nTone(dec),n${name}(dec)) nData="(0,150) (1,200)"\n`,
    )
    .join(''),
  'FRITZ!Box dump': 'BAT Bins per Group: 2\nDS Bands: 0,3\nHLOG DS Array: -23,-33\nQLN Array: -1225,-1230\n',
  'DrayTek dump': ['qln', 'hlog']
    .map((name) => `> adsl status ${name}\nGroupSize : 1 2\nNumData : 0 2\nDS:\nbin= 0: -60.5,-61,\n`)
    .join(''),
  'TR-181 dump': 'HLOGGds = 2\nQLNGds = 2\nHLOGpsds = 0083,0093\nQLNpsds = 199,200\n',
  'DELT dump': ' i li.rl li.im log(dB) QLN(dBm) SNR(dB)\n 0 1 0 -7.5 -122.5 75\n 1 1 2 N/A -122 74\n',
  'table dump': 'Tone spacing: 4 kHz\ntone,hlog,qln\n0,-1,-130\n1,,-140\n2,-3,-135\n',
  'frequency dump': 'f (kHz);QLN;Hlog\n0;-130;-1\n9,5;-140;-2\n',
  'Touchstone 1': '! pair\n# MHz S DB R 100\n1 -30 0 -10 45 -11 45 -30 0\n2 -30 0 -12 45 -13 45 -30 0\n1 2 3 4 5\n',
  'Touchstone 2':
    '[Version] 2.0\n# Hz S RI\n[Number of Ports] 2\n[Number of Frequencies] 1\n[Matrix Format] Upper\n' +
    '[Mixed-Mode Order] S1 S2\n[Network Data]\n1 0 0 .3 .4\n0 0\n[End]',
  'OpenWrt dump': JSON.stringify({ hlog: openWrt([-10, null]), qln: openWrt([-140, -141]) }),
};

const INSERTS = [
  '\xff\xff\xff\xff',
  '\xff\xff\xff\x7f',
  '\0\0\0\0',
  '9999999999',
  '1e999',
  'null',
  '[]',
  '{}',
  ...'-",;\t \n#[]0',
];

function mutate(bytes, random) {
  const below = (limit) => Math.floor(random() * limit);
  const [at, length] = [below(bytes.length), 1 + below(16)];
  const insert = Buffer.from(INSERTS[below(INSERTS.length)], 'latin1');
  const splice = (count, part) => Buffer.concat([bytes.subarray(0, at), Buffer.from(part), bytes.subarray(at + count)]);
  const edits = [
    () => splice(1, [below(256)]),
    () => splice(1, [bytes[at] ^ (1 << below(8))]),
    () => splice(insert.length, insert),
    () => splice(0, insert),
    () => splice(length, []),
    () => splice(0, bytes.subarray(at, at + length)),
    () => bytes.subarray(0, at),
  ];
  return edits[below(edits.length)]();
}

async function parse(name, bytes) {
  if (name.endsWith('dump'))
    return readMeasured(decodeText(bytes), { direction: 'down', toneSpacingHz: 4312.5, tones: [0, 1, 2] }, () => {});
  const { format, variables } = await readContents(bytesSource(bytes));
  if (name.endsWith('result')) return storedResult(variables);
  completeProblem(await interpret(variables, POWERS, { isNpz: format === 'NPZ', note() {} }));
  return variables.map((variable) => variable.read?.());
}

/** The mutations of a sample that end in anything but a result or an InputError. */
export async function mutateAll(name, { seed, count }) {
  const random = seededRandom(seed);
  const crashes = [];
  for (let i = 0; i < count; i++) {
    let bytes = Buffer.from(SAMPLES[name]);
    for (let edits = 1 + (i % 3); edits > 0; edits--) bytes = mutate(bytes, random);
    await parse(name, bytes).catch((error) => {
      if (!(error instanceof InputError)) crashes.push({ error: error.stack, bytes: bytes.toString('base64') });
    });
  }
  return crashes.slice(0, 3);
}
