import sevenLines from '../../examples/seven-lines.yaml';
import { fieldsFromNpz } from '../formats/npz-bytes.js';
import { decodeText } from '../formats/text.js';
import { InputError, messageOf } from '../model/errors.js';
import { arraysSheet } from './arrays-sheet.js';
import { binderSheet } from './binder-sheet.js';
import gfastBuilding from './examples/gfast-building.yaml';
import nearFar from './examples/near-far.yaml';
import vdslUpstream from './examples/vdsl-upstream.yaml';
import type { Sheet } from './sheet.js';
import { withoutFlags } from './wording.js';

export const EXAMPLES = new Map([
  ['Seven ADSL lines', sevenLines],
  ['Near and far ADSL', nearFar],
  ['VDSL2 upstream', vdslUpstream],
  ['G.fast building', gfastBuilding],
]);

const ARRAYS_CURE =
  'This page takes the array gain as linear power, by scenario, tone, receiver and transmitter, and other powers in watts.';

/** Each takes the `values` of an earlier sheet of the same example or file. */
export function openExample(name: string, values?: object): Sheet {
  return binderSheet(EXAMPLES.get(name)!, name, name.toLowerCase().replace(/\W+/g, '-'), values);
}

/** Throws an error that names the file. */
export async function openFile(name: string, buffer: ArrayBuffer, values?: object): Promise<Sheet> {
  const stem = name.replace(/\.\w+$/, '');
  try {
    if (/\.(mat|npy|h5|hdf5|csv|tsv)$/i.test(name)) {
      throw new InputError('This page reads binder files and .npz. The fipdb command reads this format too.');
    }
    const bytes = new Uint8Array(buffer);
    const isZip = /\.npz$/i.test(name) || (bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] === 3);
    if (!isZip) return binderSheet(decodeText(bytes), name, stem, values);
    const { fields, notes } = await fieldsFromNpz(bytes);
    const reworded = notes.map((note) => withoutFlags(note)).filter(Boolean);
    return arraysSheet(fields, reworded, stem, values);
  } catch (error) {
    const message = withoutFlags(messageOf(error), ARRAYS_CURE);
    throw new InputError(message.startsWith(name) ? message : `${name}: ${message}`);
  }
}
