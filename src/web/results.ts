import { renderFigure, renderHeadlines, renderTable } from '../report/render.js';
import { ratesTable, solveHeadlines } from '../report/solve/content.js';
import { convergenceChart, type Step } from '../report/solve/convergence-chart.js';
import type { Answer, ShownScenario } from '../report/solve/scenario.js';
import { bitLoadingChart, spectraChart } from '../report/solve/tone-charts.js';
import { layoutChart, ratesChart } from '../report/solve/user-charts.js';
import { builder, html } from './dom.js';

/** While a solve runs, the page rests this many times as long as it took to draw. */
const REST_PER_DRAW = 4;

interface Shown {
  scenario: ShownScenario;
  answer: Answer;
  baseline: Answer;
  steps: Step[];
}

/** The plots and figures of the best answer so far, drawn to fit. */
export class Results {
  private readonly figures = html('div', { class: 'figures' });
  private shown?: Shown;
  private drawnWidth = 0;
  private restUntil = 0;
  private timer?: number;

  constructor(private readonly container: HTMLElement) {
    container.append(this.figures);
    new ResizeObserver(() => {
      if (container.clientWidth !== this.drawnWidth) this.drawSoon();
    }).observe(container);
  }

  /** Shows an answer when the page has rested, unless a later one has come by then. */
  update(shown: Shown): void {
    this.shown = shown;
    this.drawSoon();
  }

  finish(shown: Shown): void {
    this.shown = shown;
    this.draw();
  }

  /** Fades what is on show, because the fields no longer describe it. */
  markStale(): void {
    this.shown = undefined;
    this.container.classList.add('stale');
  }

  clear(): void {
    this.container.replaceChildren(this.figures);
    this.figures.replaceChildren();
  }

  private drawSoon(): void {
    this.timer ??= window.setTimeout(() => this.draw(), this.restUntil - performance.now());
  }

  private draw(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.drawnWidth = this.container.clientWidth;
    if (!this.shown || this.drawnWidth === 0) return;
    const started = performance.now();
    const { scenario, answer, baseline, steps } = this.shown;
    const charts = [
      spectraChart(scenario, [answer, baseline]),
      ratesChart(scenario, answer, baseline),
      convergenceChart(scenario, steps, answer, baseline),
      bitLoadingChart(scenario, [answer, baseline]),
      ...(scenario.binder ? [layoutChart(scenario, scenario.binder)] : []),
    ];
    const columnPx = Math.floor(parseFloat(getComputedStyle(this.figures).gridTemplateColumns));
    this.figures.replaceChildren(...charts.map((chart) => renderFigure(builder, chart, [columnPx])));
    this.container.replaceChildren(
      renderHeadlines(builder, solveHeadlines(scenario, answer, baseline)),
      renderTable(builder, ratesTable(scenario, answer, baseline)),
      this.figures,
    );
    this.container.classList.remove('stale');
    this.restUntil = performance.now() + REST_PER_DRAW * (performance.now() - started);
  }
}
