// The parts that a report and the browser page share.
import { type Chart, drawChart } from './chart.js';
import type { Headline, Table } from './content.js';
import type { Builder } from './dom.js';

export function renderHeadlines({ html }: Builder, headlines: Headline[]): HTMLElement {
  const cards = headlines.map(({ figure, label, detail = '' }) =>
    html('li', {}, html('strong', {}, figure), ' ', html('span', {}, label), ' ', html('small', {}, detail)),
  );
  return html('ul', { class: 'headlines' }, ...cards);
}

export function renderTable({ html }: Builder, { caption, header, rows, textColumns = 1 }: Table): HTMLElement {
  const row = (tag: 'th' | 'td', cells: string[]): HTMLElement =>
    html('tr', {}, ...cells.map((cell, column) => html(tag, column < textColumns ? { class: 'words' } : {}, cell)));
  const table = html(
    'table',
    {},
    html('caption', {}, caption),
    html('thead', {}, row('th', header)),
    html('tbody', {}, ...rows.map((cells) => row('td', cells))),
  );
  // A table that scrolls sideways must take focus, or a keyboard could not reach its last columns.
  return html('div', { class: 'scroller', tabindex: 0 }, table);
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
