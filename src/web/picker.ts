import { messageOf } from '../model/errors.js';
import { byId, fillSelect, onPress, setEnabled } from './dom.js';
import * as drafts from './drafts.js';
import { EXAMPLES, openExample, openFile } from './open.js';
import type { Sheet } from './sheet.js';

const [FIRST_EXAMPLE] = EXAMPLES.keys();

function onDrop(take: (file: File) => void): void {
  const hasFiles = (event: DragEvent): boolean => event.dataTransfer?.types.includes('Files') ?? false;
  const { classList } = document.body;
  addEventListener('dragover', (event) => {
    if (classList.toggle('dropping', hasFiles(event))) event.preventDefault();
  });
  addEventListener('dragleave', () => classList.remove('dropping'));
  addEventListener('drop', (event) => {
    classList.remove('dropping');
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    location.hash = 'solve';
    take(event.dataTransfer.files[0]);
  });
}

/** A file takes the place of an earlier one of its name, unless that has edits. */
function freeName(fileName: string): string {
  let name = fileName;
  for (let copy = 2; EXAMPLES.has(name) || drafts.editsOf(name); copy++)
    name = fileName.replace(/(\.\w+)?$/, ` (${copy})$1`);
  return name;
}

/** Offers the examples and the files that have been dropped, each as it was left. A bad file changes nothing. */
export class Picker {
  private readonly select = byId<HTMLSelectElement>('example');
  private readonly input = byId<HTMLInputElement>('file');
  private readonly discard = byId('discard');
  private files: string[] = [];
  private opened = FIRST_EXAMPLE;
  /** Reading takes time, and picks are shown in their order. */
  private queue = Promise.resolve();

  /** `onPick` takes each sheet, and a function to call when that is edited. */
  constructor(private readonly onPick: (sheet: Sheet, onEdit: () => void) => void) {
    this.select.addEventListener('change', () => this.open(this.select.value));
    this.input.addEventListener('change', () => {
      if (this.input.files?.[0]) this.take(this.input.files[0]);
      // Otherwise the same file could not be picked again once it has been mended.
      this.input.value = '';
    });
    onDrop((file) => this.take(file));
    onPress(this.discard, () => this.discardOpened());
    drafts.onEditsElsewhere((name) => name === this.opened && this.open(name));
    this.inTurn(async () => {
      this.files = await drafts.fileNames();
      const last = drafts.lastOpened() ?? '';
      await this.show(EXAMPLES.has(last) || this.files.includes(last) ? last : FIRST_EXAMPLE);
    });
  }

  private inTurn(work: () => Promise<void>): void {
    this.queue = this.queue
      .then(work)
      .then(() => '', messageOf)
      .then((message) => {
        byId('file-error').textContent = message;
        this.input.setAttribute('aria-invalid', String(message !== ''));
        if (message) byId('file-error').scrollIntoView({ block: 'nearest' });
        fillSelect(this.select, [...EXAMPLES.keys(), ...this.files], this.opened);
      });
  }

  private open(name: string): void {
    this.inTurn(() => this.show(name));
  }

  private take(file: File): void {
    this.inTurn(async () => {
      const bytes = await file.arrayBuffer();
      const name = freeName(file.name);
      const sheet = await openFile(name, bytes);
      await drafts.keepFile(name, bytes);
      this.files = await drafts.fileNames();
      this.hand(name, sheet);
    });
  }

  private async show(name: string): Promise<void> {
    const values = drafts.editsOf(name);
    if (EXAMPLES.has(name)) return this.hand(name, openExample(name, values));
    const bytes = await drafts.fileNamed(name);
    // Another tab may have forgotten it.
    return bytes ? this.hand(name, await openFile(name, bytes, values)) : this.show(FIRST_EXAMPLE);
  }

  private hand(name: string, sheet: Sheet): void {
    drafts.keepOpened((this.opened = name));
    this.discard.textContent = EXAMPLES.has(name) ? 'Discard edits' : 'Forget file';
    setEnabled(this.discard, !EXAMPLES.has(name) || drafts.editsOf(name) !== undefined);
    this.onPick(sheet, () => {
      drafts.keepEdits(name, sheet.values);
      setEnabled(this.discard, true);
    });
  }

  private discardOpened(): void {
    const name = this.opened;
    if (drafts.editsOf(name) && !confirm(`Discard your edits to ${name}?`)) return;
    this.inTurn(async () => {
      await drafts.forget(name);
      this.files = await drafts.fileNames();
      await this.show(name);
    });
  }
}
