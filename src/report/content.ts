// What a report says, apart from how it is laid out.
import type { Chart } from './chart.js';

export interface Headline {
  figure: string;
  label: string;
  detail?: string;
}

export interface Table {
  caption: string;
  header: string[];
  rows: string[][];
  /** How many columns, from the first, hold words and align left. Default 1. */
  textColumns?: number;
}

export interface Section {
  title: string;
  text?: string;
  charts?: Chart[];
  tables?: Table[];
}

export interface Report {
  title: string;
  subtitle: string;
  headlines: Headline[];
  sections: Section[];
}

/** A column's heading, its cell for an item, and whether it is shown (by default it is). */
export type Column<Item> = [heading: string, cell: (item: Item) => string, isShown?: boolean];

export function tabulate<Item>(caption: string, items: Item[], columns: Column<Item>[], textColumns = 1): Table {
  const shown = columns.filter(([, , isShown = true]) => isShown);
  return {
    caption,
    header: shown.map(([heading]) => heading),
    rows: items.map((item) => shown.map(([, cell]) => cell(item))),
    textColumns,
  };
}

/** One report of a binder's downstream and upstream. */
export function bothDirections(down: Report, up: Report): Report {
  const reports = Object.entries({ downstream: down, upstream: up });
  return {
    title: down.title,
    subtitle: `Downstream: ${down.subtitle} Upstream: ${up.subtitle}`,
    headlines: reports.flatMap(([name, { headlines }]) =>
      headlines.map((headline) => ({ ...headline, label: `${headline.label}, ${name}` })),
    ),
    sections: reports.flatMap(([name, { sections }]) =>
      sections.map((section) => ({
        ...section,
        title: `${section.title}, ${name}`,
        charts: section.charts?.map((chart) => ({ ...chart, name: `${chart.name}-${name}` })),
      })),
    ),
  };
}
