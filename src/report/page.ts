import { createHash } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { version } from '../../package.json';
import { writeAtomically } from '../formats/node/atomic-file.js';
import { reasonOf } from '../formats/node/file-source.js';
import { InputError } from '../model/errors.js';
import type { Report, Section } from './content.js';
import type { Builder } from './dom.js';
import { renderFigure, renderHeadlines, renderTable, saveClickedPlot } from './render.js';
import style from './report.css' with { type: 'text' };
import { chartWidths, markupOf, nodeBuilder, svgText } from './svg.js';

const SCRIPT = `document.addEventListener('click', ${saveClickedPlot});`;
const SCRIPT_HASH = createHash('sha256').update(SCRIPT).digest('base64');

function renderSection(builder: Builder, { title, text, charts = [], tables = [] }: Section): HTMLElement {
  const { html } = builder;
  return html(
    'section',
    {},
    html('h2', {}, title),
    text ? html('p', {}, text) : '',
    html('div', { class: 'figures' }, ...charts.map((chart) => renderFigure(builder, chart, chartWidths(chart)))),
    ...tables.map((table) => renderTable(builder, table)),
  );
}

export function pageText({ title, subtitle, headlines, sections }: Report): string {
  const builder = nodeBuilder();
  const { html, svg } = builder;
  const main = html(
    'main',
    {},
    html('header', {}, html('h1', {}, title), html('p', {}, subtitle)),
    renderHeadlines(builder, headlines),
    ...sections.map((section) => renderSection(builder, section)),
    html('footer', {}, `Made by fipdb ${version}.`),
  );
  // linkedom escapes the text of an SVG title, but not that of an HTML one. Both are written <title>.
  const escapedTitle = markupOf(svg('title', {}, title));
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${SCRIPT_HASH}'">
${escapedTitle}
<style>${style}</style>
</head>
<body>
${markupOf(main)}
<script>${SCRIPT}</script>
</body>
</html>
`;
}

/** Writes a report as one HTML file that loads nothing else. */
export function writePage(report: Report, path: string): void {
  writeAtomically(path, pageText(report));
}

/** Writes each of a report's plots to an SVG file of its own, and returns their paths. */
export function writePlots({ sections }: Report, folder: string): string[] {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw new InputError(`Cannot make the folder ${folder}: ${reasonOf(error)}.`);
  }
  return sections
    .flatMap(({ charts = [] }) => charts)
    .map((chart) => {
      const path = join(folder, `${chart.name}.svg`);
      writeAtomically(path, svgText(chart));
      return path;
    });
}
