import { messageOf } from '../model/errors.js';
import { byId, fillSelect } from './dom.js';
import { EXAMPLES, openExample, openFile } from './open.js';
import type { Sheet } from './sheet.js';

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

/** Hands over the first example, and then each example or file that is picked. A bad file changes nothing. */
export function startPicker(onPick: (sheet: Sheet) => void): void {
  const names = Object.keys(EXAMPLES);
  const select = fillSelect(byId('example'), names, names[0]);
  const input = byId<HTMLInputElement>('file');
  const showError = (message: string): void => {
    byId('file-error').textContent = message;
    input.setAttribute('aria-invalid', String(message !== ''));
  };
  const pickExample = (): void => {
    showError('');
    fillSelect(select, names, select.value);
    onPick(openExample(select.value));
  };
  const pickFile = async (file: File): Promise<void> => {
    try {
      onPick(await openFile(file));
      showError('');
      fillSelect(select, names, '').append(Object.assign(new Option(file.name, '', false, true), { disabled: true }));
    } catch (error) {
      showError(messageOf(error));
    }
    // Otherwise the same file could not be picked again once it has been mended.
    input.value = '';
  };
  select.addEventListener('change', pickExample);
  input.addEventListener('change', () => input.files?.[0] && void pickFile(input.files[0]));
  onDrop((file) => void pickFile(file));
  pickExample();
}
