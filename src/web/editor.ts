import { messageOf } from '../model/errors.js';
import type { Scenario } from '../report/solve/scenario.js';
import { download, fillSelect, html, onPress } from './dom.js';
import { type Field, FieldError, type Sheet } from './sheet.js';

/** A sheet's fields as form controls, with each fault shown under the row that it is in. */
export class Editor {
  private readonly error = html('p', { id: 'field-error', class: 'error', role: 'alert' });
  private readonly rows = html('div', { class: 'rows' });
  private readonly settings: HTMLElement;

  constructor(
    private readonly container: HTMLElement,
    readonly sheet: Sheet,
    private readonly onEdit: () => void,
  ) {
    this.settings = html('div', { class: 'fields' }, ...sheet.settings().map((field) => this.control(field)));
    const notes = sheet.notes.map((note) => html('p', { class: 'note' }, note));
    container.replaceChildren(...notes, this.settings, this.rows, this.binderButtons());
    this.drawRows();
  }

  /** The scenario that the fields describe, or nothing if they have a fault. */
  read(): Scenario | undefined {
    this.error.remove();
    const marked = this.container.querySelector('[aria-invalid]');
    for (const name of ['aria-invalid', 'aria-describedby']) marked?.removeAttribute(name);
    try {
      return this.sheet.scenario();
    } catch (error) {
      this.showFault(error instanceof FieldError ? error : new FieldError(messageOf(error), ''));
      return undefined;
    }
  }

  private showFault({ message, key, row }: FieldError): void {
    const group = row === undefined ? this.settings : this.rows.children[row];
    const control = [...group.querySelectorAll<HTMLElement>('[data-key]')].find(({ dataset }) => dataset.key === key);
    control?.setAttribute('aria-invalid', 'true');
    control?.setAttribute('aria-describedby', this.error.id);
    this.error.textContent = message;
    (key === 'lines' && row === undefined ? this.rows : group).after(this.error);
  }

  private control({ key, label, value, placeholder = '', choices, set }: Field, owner = ''): HTMLElement {
    const attributes = { 'data-key': key, 'aria-label': `${label}${owner}` };
    const control = choices
      ? fillSelect(html('select', attributes), choices, value)
      : html('input', { ...attributes, value, placeholder, spellcheck: 'false', ...(!set && { readonly: '' }) });
    control.addEventListener('change', () => {
      set?.(control.value);
      this.onEdit();
    });
    return html('label', {}, html('span', {}, label), control);
  }

  private drawRows(): void {
    const { noun, binder } = this.sheet;
    const rows = this.sheet.rows().map((fields, row) => {
      const name = `${noun} ${row + 1}`;
      const remove = html('button', { type: 'button', 'aria-label': `Remove ${name}`, title: 'Remove' }, '×');
      return html(
        'div',
        { class: 'row' },
        ...fields.map((field) => this.control(field, ` of ${name}`)),
        binder ? onPress(remove, () => this.changeRows(() => binder.remove(row), row)) : '',
      );
    });
    this.rows.replaceChildren(...rows);
  }

  /** Makes a change that redraws the rows, and leaves the keyboard at `row` or as near it as is left. */
  private changeRows(change: () => void, row: number): void {
    change();
    this.drawRows();
    const nearest = this.rows.children[row] ?? this.rows.lastElementChild ?? this.container.lastElementChild;
    nearest?.querySelector<HTMLElement>('input, button')?.focus();
    this.onEdit();
  }

  private binderButtons(): HTMLElement | string {
    const { binder, stem } = this.sheet;
    if (!binder) return '';
    const button = (label: string, act: () => void): HTMLElement =>
      onPress(html('button', { type: 'button' }, label), act);
    return html(
      'div',
      { class: 'fields' },
      button('Add a line', () => this.changeRows(binder.add, Infinity)),
      button('Download binder', () => download(`${stem}.yaml`, [binder.text()])),
    );
  }
}
