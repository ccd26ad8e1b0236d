// The parts that a report and the browser page share.
import { type Chart, drawChart, textWidth } from './chart.js';
import type { Headline, Table } from './content.js';
import type { Builder } from './dom.js';

/** As in report.css. */
const [CELL_FONT_PX, CELL_PADDING_PX] = [14.4, 16];
/** Longer words than these are wrapped. */
const WORDS_PX = 130;

export function renderHeadlines({ html }: Builder, headlines: Headline[]): HTMLElement {
  const cards = headlines.map(({ figure, label, detail = '' }) =>
    html('li', {}, html('strong', {}, figure), ' ', html('span', {}, label), ' ', html('small', {}, detail)),
  );
  return html('ul', { class: 'headlines' }, ...cards);
}

/** The width that a table needs, if its headings and its words are wrapped. */
function tableWidth({ header, rows, textColumns = 1 }: Table): number {
  const widest = (texts: string[]): number =>
    texts.reduce((most, text) => Math.max(most, textWidth(text, CELL_FONT_PX)), 0);
  return header.reduce((sum, heading, column) => {
    const cells = Math.min(widest(rows.map((row) => row[column] ?? '')), column < textColumns ? WORDS_PX : Infinity);
    return sum + CELL_PADDING_PX + Math.max(cells, widest(heading.split(' ')));
  }, 0);
}

export function renderTable({ html }: Builder, table: Table): HTMLElement {
  const { caption, header, rows, textColumns = 1 } = table;
  const cell = (tag: 'th' | 'td', text: string, column: number): HTMLElement => {
    const attributes = {
      ...(column < textColumns && { class: 'words' }),
      ...(tag === 'td' && { title: header[column] }),
    };
    return html(tag, attributes, text);
  };
  const row = (tag: 'th' | 'td', texts: string[]): HTMLElement =>
    html('tr', {}, ...texts.map((text, column) => cell(tag, text, column)));
  return html(
    'div',
    // A table that scrolls must take focus, or a keyboard could not reach all of it.
    { class: 'scroller', tabindex: 0, style: `--table-width: ${Math.ceil(tableWidth(table))}px` },
    html(
      'table',
      {},
      html('caption', {}, caption),
      html('thead', {}, row('th', header)),
      html('tbody', {}, ...rows.map((texts) => row('td', texts))),
    ),
  );
}

/** A chart at each of `widths`, from the widest down. */
export function renderFigure(builder: Builder, chart: Chart, widths: number[]): HTMLElement {
  const { html } = builder;
  return html(
    'figure',
    chart.isWide ? { class: 'wide' } : {},
    ...widths.map((width) => drawChart(builder, chart, width)),
    html('button', { type: 'button', 'data-saves': `${chart.name}.svg` }, 'Save SVG'),
  );
}

/** Handles a click on any figure's button. A report embeds this function's text, so it must use no import. */
export function saveClickedPlot(event: Event): void {
  const button = (event.target as Element).closest<HTMLElement>('[data-saves]');
  if (!button) return;
  const text = new XMLSerializer().serializeToString(button.parentElement!.querySelector('svg')!);
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([text], { type: 'image/svg+xml' }));
  link.download = String(button.dataset.saves);
  link.click();
}
