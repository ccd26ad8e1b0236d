// What the browser keeps between visits: each dropped file, the edits to it or to an example, and which of them is open.
// Edits are in localStorage, which has them before a key press is over. Files are too large for it, and are in IndexedDB.

const [EDITS, OPEN] = ['fipdb/edits/', 'fipdb/open'];
const [DATABASE, FILES] = ['fipdb', 'files'];

/** What storage has refused, as when it is full or forbidden. It lasts until the page is left, which then asks first. */
const unsaved = { edits: new Map<string, string>(), files: new Map<string, ArrayBuffer>() };

addEventListener('beforeunload', (event) => unsaved.edits.size + unsaved.files.size > 0 && event.preventDefault());

function withStorage<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}

/** Resolves once the request is on the disk, and with nothing if it fails. */
function withFiles<T>(ask: (files: IDBObjectStore) => IDBRequest<T>): Promise<T | undefined> {
  return new Promise<IDBDatabase>((resolve, reject) => {
    const opening = indexedDB.open(DATABASE);
    opening.onupgradeneeded = () => opening.result.createObjectStore(FILES);
    opening.onsuccess = () => resolve(opening.result);
    opening.onerror = reject;
  })
    .then((database) => {
      const transaction = database.transaction(FILES, 'readwrite');
      const request = ask(transaction.objectStore(FILES));
      database.close();
      return new Promise<T>((resolve, reject) => {
        transaction.oncomplete = () => resolve(request.result);
        transaction.onabort = reject;
      });
    })
    .catch(() => undefined);
}

export function editsOf(name: string): object | undefined {
  const text = unsaved.edits.get(name) ?? withStorage((storage) => storage.getItem(EDITS + name));
  return text ? JSON.parse(text) : undefined;
}

export function keepEdits(name: string, values: object): void {
  const text = JSON.stringify(values);
  unsaved.edits.set(name, text);
  withStorage((storage) => {
    storage.setItem(EDITS + name, text);
    unsaved.edits.delete(name);
  });
}

/** `hear` is told the name of whatever another tab edits. */
export function onEditsElsewhere(hear: (name: string) => void): void {
  addEventListener('storage', ({ key }) => key?.startsWith(EDITS) && hear(key.slice(EDITS.length)));
}

export async function fileNames(): Promise<string[]> {
  const stored = (await withFiles((files) => files.getAllKeys())) ?? [];
  return [...new Set([...stored.map(String), ...unsaved.files.keys()])];
}

export async function fileNamed(name: string): Promise<ArrayBuffer | undefined> {
  return unsaved.files.get(name) ?? withFiles((files) => files.get(name));
}

export async function keepFile(name: string, bytes: ArrayBuffer): Promise<void> {
  unsaved.files.set(name, bytes);
  if (await withFiles((files) => files.put(bytes, name))) unsaved.files.delete(name);
}

/** Forgets the edits to an example, or a file and those to it. */
export async function forget(name: string): Promise<void> {
  for (const kept of Object.values(unsaved)) kept.delete(name);
  withStorage((storage) => storage.removeItem(EDITS + name));
  await withFiles((files) => files.delete(name));
}

export function lastOpened(): string | undefined {
  return withStorage((storage) => storage.getItem(OPEN)) ?? undefined;
}

export function keepOpened(name: string): void {
  withStorage((storage) => storage.setItem(OPEN, name));
}
