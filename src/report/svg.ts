// linkedom's single-file build loads in less than half the time of its main entry.
import { parseHTML } from 'linkedom/worker';
import { type Chart, drawChart } from './chart.js';
import { type Builder, builderFor } from './dom.js';

/** A whole row of a report, half of one, and a phone. report.css shows the widest that fits. */
const WIDTHS_PX = [1120, 540, 336];

export function nodeBuilder(): Builder {
  return builderFor(parseHTML('<!doctype html><html></html>').document);
}

/** The widths to draw a chart at, so that its text is legible on any screen. */
export function chartWidths({ isWide }: Chart): number[] {
  return WIDTHS_PX.slice(isWide ? 0 : 1);
}

/** An element's text for a file, without control characters, which XML forbids, or digits that no screen can show. */
export function markupOf(element: Element): string {
  const trimDigits = (tag: string): string => tag.replace(/(\.\d\d)\d+(?![\de])/g, '$1');
  return element.outerHTML
    .replace(/<(?:path|rect|line|circle|text) [^>]*>/g, trimDigits)
    .replace(/(?!\n)[\p{Cc}\ufffe\uffff]/gu, ' ');
}

/** A chart as the text of an SVG file. */
export function svgText(chart: Chart): string {
  return `${markupOf(drawChart(nodeBuilder(), chart, chartWidths(chart)[0]))}\n`;
}
