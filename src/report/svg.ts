// linkedom's single-file build loads in less than half the time of its main entry.
import { parseHTML } from 'linkedom/worker';
import { type Chart, drawChart } from './chart.js';
import { type Builder, builderFor } from './dom.js';

const HALF_ROW_PX = 540;
const WHOLE_ROW_PX = 1120;

export function nodeBuilder(): Builder {
  return builderFor(parseHTML('<!doctype html><html></html>').document);
}

export function chartWidth({ isWide }: Chart): number {
  return isWide ? WHOLE_ROW_PX : HALF_ROW_PX;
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
  return `${markupOf(drawChart(nodeBuilder(), chart, chartWidth(chart)))}\n`;
}
