import sevenLines from '../../examples/seven-lines.yaml';
import { problemFromNpz } from '../formats/npz-bytes.js';
import { decodeText } from '../formats/text.js';
import { InputError, messageOf } from '../model/errors.js';
import { arraysSheet } from './arrays-sheet.js';
import { binderSheet } from './binder-sheet.js';
import gfastBuilding from './examples/gfast-building.yaml';
import nearFar from './examples/near-far.yaml';
import vdslUpstream from './examples/vdsl-upstream.yaml';
import type { Sheet } from './sheet.js';

export const EXAMPLES: Record<string, string> = {
  'Seven ADSL lines': sevenLines,
  'Near and far ADSL': nearFar,
  'VDSL2 upstream': vdslUpstream,
  'G.fast building': gfastBuilding,
};

export function openExample(name: string): Sheet {
  return binderSheet(EXAMPLES[name], name, name.toLowerCase().replace(/\W+/g, '-'));
}

/** Throws an error that names the file. */
export async function openFile(file: File): Promise<Sheet> {
  const stem = file.name.replace(/\.\w+$/, '');
  try {
    if (/\.(mat|npy|h5|hdf5|csv|tsv)$/i.test(file.name)) {
      throw new InputError('This page reads binder files and .npz. The fipdb command reads this format too.');
    }
    const bytes = new Uint8Array(await file.arrayBuffer());
    const isZip = /\.npz$/i.test(file.name) || (bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] === 3);
    if (!isZip) return binderSheet(decodeText(bytes), file.name, stem);
    const { problem, notes } = await problemFromNpz(bytes);
    return arraysSheet(problem, notes, stem);
  } catch (error) {
    const message = messageOf(error);
    throw new InputError(message.startsWith(file.name) ? message : `${file.name}: ${message}`);
  }
}
