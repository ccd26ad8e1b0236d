// Files that people try and fipdb does not read, each with what it is and what to do.

const WORKBOOK = 'The file is a workbook. Save its sheet as CSV or, if it lists lines, run fipdb qualify.';
const PYTORCH =
  "The file is one of PyTorch's, whose pickles fipdb never evaluates. Save its tensors with " +
  'safetensors.torch.save_file, or with numpy.savez(path, gain=tensor.cpu().numpy()).';

const packed = (program: string): string => `The file is packed with ${program}. Unpack it first.`;
const other = (format: string): string => `The file is ${format}. Save its numbers as CSV or .npz.`;

const SIGNATURES: [start: string, refusal: string][] = [
  [
    'version https://git-lfs',
    'The file is a Git LFS pointer, which stands in for the data. Fetch that with git lfs pull.',
  ],
  ['/annex/objects/', 'The file is a git-annex pointer, which stands in for the data. Fetch that with git annex get.'],
  ['\x1f\x8b', packed('gzip')],
  ['BZh', packed('bzip2')],
  ['\xfd7zXZ', packed('xz')],
  ['\x28\xb5\x2f\xfd', packed('zstd')],
  ['7z\xbc\xaf', packed('7-Zip')],
  ['Rar!', packed('RAR')],
  ['\xd0\xcf\x11\xe0', WORKBOOK],
  ['PAR1', other('Parquet')],
  ['ARROW1', other('Arrow or Feather')],
  ['CDF\x01', other('classic NetCDF')],
  ['CDF\x02', other('classic NetCDF')],
  ['SQLite format', other('an SQLite database')],
  ['%PDF-', other('a PDF')],
  ['# Created by Octave', "The file is in Octave's text format. Save it with save -v7."],
  ['Octave-1-', "The file is in Octave's binary format. Save it with save -v7."],
  ['\x80\x02\x8a\x0a', PYTORCH],
  ...['\x02', '\x03', '\x04', '\x05'].map((protocol): [string, string] => [
    `\x80${protocol}`,
    'The file is a Python pickle, which fipdb never evaluates. Save its arrays with numpy.savez.',
  ]),
];

/** By a file's first bytes, one character each. */
export function refusalOfStart(head: string): string | undefined {
  if (/^\W{0,20}<(!doctype html|html)/i.test(head))
    return 'The file is a web page, as a download can give in place of the data. Download the raw file.';
  return SIGNATURES.find(([start]) => head.startsWith(start))?.[1];
}

/** By the names in a ZIP archive that holds no NumPy array. */
export function refusalOfArchive(names: string[]): string {
  if (names.includes('xl/workbook.xml') || names.includes('content.xml')) return WORKBOOK;
  return names.some((name) => /(^|\/)data\.pkl$/.test(name)) ? PYTORCH : packed('ZIP');
}

/** By the start of a text. */
export function refusalOfText(head: string): string | undefined {
  const measurement =
    /^tone number\s+(hlog|qln)|"qln"\s*:|^nReturn=|^\W{0,9}(tone|f|i\s)[^\n]{0,80}(log[^\n]{1,80}qln|qln[^\n]{1,80}hlog)|\bQLNps[du]s|^QLN( DS)? Array|dsl status qln/im;
  if (measurement.test(head))
    return "This is a modem's measurement of one line. Name it in a binder file, as that line's measurement.";
  if (/^ *(1\.0+e[-+]\d+ +\*|Columns? \d+ (through|to) \d+:?) *$/m.test(head)) {
    return "This is MATLAB's display of an array, which rounds, scales and wraps it. Save it with writematrix or save.";
  }
  return undefined;
}
