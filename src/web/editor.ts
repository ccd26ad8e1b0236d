import { messageOf } from '../model/errors.js';
import { formatNumber } from '../report/numbers.js';
import { fillSelect, html, onPress } from './dom.js';
import { type Field, FieldError, type Sheet, type Subject } from './sheet.js';

export interface EditorEvents {
  /** Any change to the sheet, even of one letter. */
  onEdit(): void;
  /** The sheet is as the visitor means to leave it. */
  onCommit(): void;
  onDownload(): void;
}

const AIM_IDS = ['goal', 'min-rate-mode', 'effort'];

/** A sheet's fields as form controls. Each fault is shown under its line of the form, and each row has its rate. */
export class Editor {
  private readonly error = html('p', { id: 'field-error', class: 'error', role: 'alert' });
  private readonly aim = html('div');
  private readonly rows = html('div', { class: 'rows' });
  private readonly groups = html('div');

  constructor(
    private readonly container: HTMLElement,
    readonly sheet: Sheet,
    private readonly events: EditorEvents,
  ) {
    const notes = sheet.notes.map((note) => html('p', { class: 'note' }, note));
    container.replaceChildren(...notes, this.aim, this.rows, this.binderButtons(), this.groups);
    this.drawSettings();
    this.drawRows();
  }

  /** What the fields describe, or nothing if they have a fault. */
  read(): Subject | undefined {
    this.error.remove();
    this.rows.classList.add('stale');
    const marked = this.container.querySelector('[aria-invalid]');
    for (const name of ['aria-invalid', 'aria-describedby']) marked?.removeAttribute(name);
    try {
      return this.sheet.read();
    } catch (error) {
      this.showFault(error instanceof FieldError ? error : new FieldError(messageOf(error)));
      return undefined;
    }
  }

  /** Brings the fault, if there is one, into view. */
  revealFault(): void {
    this.error.scrollIntoView({ block: 'nearest' });
  }

  /** Puts beside each row the rate of its line, or the range of those of its lines. */
  showRates({ scenario: { rateOf, rateUnit }, rows }: Subject, bits: Float64Array): void {
    const rates = Array.from(this.rows.querySelectorAll('output'), (output) => ({ output, own: [] as number[] }));
    rows.forEach((row, n) => rates[row]?.own.push(rateOf(bits[n])));
    for (const { output, own } of rates) {
      output.value = [...new Set([Math.min(...own), Math.max(...own)].map(formatNumber))].join('–');
      output.previousElementSibling!.textContent = rateUnit;
    }
    this.rows.classList.remove('stale');
  }

  private showFault({ message, key, row }: FieldError): void {
    const places = row === undefined ? [this.aim, this.groups] : [this.rows.children[row]];
    const controls = places.flatMap((place) => [...place.querySelectorAll<HTMLElement>('[data-key]')]);
    const isWithin = (inner = '', outer = ''): boolean => `${inner}.`.startsWith(`${outer}.`);
    const control =
      controls.find(({ dataset }) => isWithin(dataset.key, key)) ??
      controls.find(({ dataset }) => isWithin(key, dataset.key));
    control?.setAttribute('aria-invalid', 'true');
    control?.setAttribute('aria-describedby', this.error.id);
    const subject = control?.previousElementSibling?.textContent ?? (key && `The file's ${key}`);
    this.error.textContent = subject ? `${subject}: ${message}` : message;
    (control?.closest('.row, .fields') ?? places[0]).after(this.error);
  }

  private control({ key, label, value, placeholder = '', choices, set }: Field, owner = ''): HTMLElement {
    const attributes = { 'data-key': key, 'aria-label': `${label}${owner}`, ...(AIM_IDS.includes(key) && { id: key }) };
    const control = choices
      ? fillSelect(html('select', attributes), choices, value)
      : html('input', { ...attributes, value, placeholder, spellcheck: 'false', ...(!set && { readonly: '' }) });
    const edit = (): void => {
      set?.(control.value);
      this.events.onEdit();
    };
    if (!choices) control.addEventListener('input', edit);
    control.addEventListener('change', () => {
      if (choices) {
        edit();
        this.drawSettings();
      }
      this.events.onCommit();
    });
    return html('label', {}, html('span', {}, label), control);
  }

  /** Leaves the keyboard at the field that it was at. */
  private drawSettings(): void {
    const { key } = (document.activeElement as HTMLElement).dataset;
    const line = (fields: Field[]): HTMLElement =>
      html('div', { class: 'fields' }, ...fields.map((field) => this.control(field)));
    this.aim.replaceChildren(line(this.sheet.aim()));
    this.groups.replaceChildren(
      ...this.sheet.groups().flatMap(({ title, lines }) => [html('h2', {}, title), ...lines.map(line)]),
    );
    if (key) this.container.querySelector<HTMLElement>(`.fields [data-key="${key}"]`)?.focus();
  }

  private drawRows(): void {
    const { noun, binder } = this.sheet;
    const rows = this.sheet.rows().map((fields, row) => {
      const name = `${noun} ${row + 1}`;
      const remove = html('button', { type: 'button', 'aria-label': `Remove ${name}`, title: 'Remove' }, '×');
      const rate = html('output', { 'aria-label': `Result of ${name}`, 'aria-live': 'off' });
      return html(
        'div',
        { class: 'row' },
        ...fields.map((field) => this.control(field, ` of ${name}`)),
        html('label', { class: 'rate' }, html('span', {}, 'Rate'), rate),
        binder ? onPress(remove, () => this.changeRows(() => binder.remove(row), row)) : '',
      );
    });
    this.rows.replaceChildren(...rows);
  }

  /** Makes a change that redraws the rows, and leaves the keyboard at `row` or as near it as is left. */
  private changeRows(change: () => void, row: number): void {
    change();
    this.drawRows();
    const nearest = this.rows.children[row] ?? this.rows.lastElementChild ?? this.rows.nextElementSibling;
    nearest?.querySelector<HTMLElement>('input, button')?.focus();
    this.events.onEdit();
    this.events.onCommit();
  }

  private binderButtons(): HTMLElement | string {
    const { binder } = this.sheet;
    if (!binder) return '';
    const button = (label: string, act: () => void): HTMLElement =>
      onPress(html('button', { type: 'button' }, label), act);
    return html(
      'div',
      { class: 'fields' },
      button('Add a line', () => this.changeRows(binder.add, Infinity)),
      button('Download binder', this.events.onDownload),
    );
  }
}
