import { File } from 'h5wasm';
import type { SavedMembers } from '../variable.js';
import { library, newPath } from './library.js';

/** An HDF5 file with a dataset for each member, as h5py would save it. */
export function hdf5Bytes(members: SavedMembers): Uint8Array {
  const path = newPath();
  const root = new File(path, 'w');
  try {
    for (const [name, value] of members) {
      const dataset = typeof value === 'string' ? { data: value } : 'shape' in value ? value : { data: [...value] };
      root.create_dataset({ name, ...dataset } as Parameters<File['create_dataset']>[0]);
    }
    root.close();
    return library.FS.readFile(path);
  } finally {
    library.FS.unlink(path);
  }
}
