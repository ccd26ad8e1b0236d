// Powers that lie among other variables, as the labels of a training set lie beside its gains.
import { readContents } from '../formats/node/contents.js';
import { readFrom } from '../formats/node/file-source.js';
import type { Axis } from '../formats/problems/axes.js';
import { chooseByFlag, readField } from '../formats/problems/fields.js';
import type { Interpretation } from '../formats/problems/interpret.js';
import type { StoredResult } from '../formats/results/stored.js';
import type { Note } from '../formats/variable.js';
import { heap } from '../model/arena.js';
import { expand, type ShapedArray } from '../model/arrays.js';
import { broadcastable, shapeGains } from '../model/shape.js';

/** The array that `--power` names. Its unit and its axes are read as a mask's are. */
export function readNamedPowers(
  path: string,
  name: string,
  { fields, axes }: Interpretation,
  note: Note,
): Promise<StoredResult & { close(): void }> {
  return readFrom(path, async (file) => {
    const { variables, close } = await readContents(file, { isMatrix: true });
    try {
      const { scenarios, tones, users } = shapeGains(fields);
      const context = { gain: { scenarios, tones, users, axes: axes as Axis[] }, isContract: false, fields, note };
      const { value } = readField('mask', chooseByFlag('mask', '--power', name, variables, undefined, note), context);
      const shape = [scenarios, tones, users];
      const data = expand(broadcastable(name, value as ShapedArray, shape), shape, heap);
      return { power: { shape, data }, close: file.close };
    } finally {
      close?.();
    }
  });
}
