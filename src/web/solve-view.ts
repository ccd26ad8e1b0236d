import { resultToNpz } from '../formats/npz-bytes.js';
import { csvResultWriter } from '../formats/results/csv.js';
import { messageOf } from '../model/errors.js';
import { type BackendChoice, BACKENDS } from '../backends/registry.js';
import { DEFAULT_SETTINGS, EFFORTS, GOALS, MIN_RATE_MODES } from '../model/settings.js';
import type { Effort, Goal, Result } from '../model/settings.js';
import type { MinRateMode, Problem } from '../model/types.js';
import { formatNumber } from '../report/numbers.js';
import { climb, ending } from '../report/solve/climb.js';
import { type Answer, answerOf, type Scenario } from '../report/solve/scenario.js';
import { bestBaseline } from '../solve/baselines/best.js';
import { createSolver } from '../solve/solver.js';
import type { Solver } from '../solve/options.js';
import { byId, download, fillSelect, onPress, setEnabled } from './dom.js';
import { Editor } from './editor.js';
import { Results } from './results.js';
import type { Sheet } from './sheet.js';

interface Finished {
  stem: string;
  problem: Problem;
  result: Result;
}

function resultToCsv(result: Result, problem: Problem): string[] {
  const parts: string[] = [];
  csvResultWriter((text) => parts.push(text), result, problem).write(result, 0);
  return parts;
}

/** Solves whatever the fields describe, again after each change. */
export class SolveView {
  private readonly effort = fillSelect(byId('effort'), EFFORTS, DEFAULT_SETTINGS.effort);
  private readonly goal = fillSelect(byId('goal'), GOALS, DEFAULT_SETTINGS.goal);
  private readonly minRateMode = fillSelect(byId('min-rate-mode'), MIN_RATE_MODES, DEFAULT_SETTINGS.minRateMode);
  private readonly backend = fillSelect(byId('backend'), BACKENDS, 'auto');
  private readonly results = new Results(byId('results'));
  private editor?: Editor;
  private solver?: { backend: string; instance: Solver };
  /** The latest solve. Any before it have been stopped, and show nothing more. */
  private latest = new AbortController();
  private running = Promise.resolve();
  private finished?: Finished;
  /** The mode that the problem last stated. The select follows it whenever it changes. */
  private statedMode?: MinRateMode;

  constructor() {
    byId('problem').addEventListener('submit', (event) => {
      event.preventDefault();
      this.restart();
    });
    for (const select of [this.effort, this.goal, this.minRateMode, this.backend])
      select.addEventListener('change', () => this.restart());
    onPress(byId('stop'), () => this.stop());
    this.offerDownload('npz', (result, problem) => [resultToNpz(result, problem)]);
    this.offerDownload('csv', resultToCsv);
  }

  open(sheet: Sheet): void {
    this.editor = new Editor(byId('sheet'), sheet, () => this.restart());
    this.restart();
  }

  stop(): void {
    this.latest.abort();
  }

  private offerDownload(extension: string, encode: (result: Result, problem: Problem) => BlobPart[]): void {
    onPress(byId(`save-${extension}`), () => {
      if (!this.finished) return;
      const { stem, result, problem } = this.finished;
      download(`${stem}-result.${extension}`, encode(result, problem));
    });
  }

  private showState(status: string, isRunning: boolean, finished?: Finished): void {
    this.finished = finished;
    byId('status').textContent = status;
    setEnabled(byId('stop'), isRunning);
    for (const id of ['save-npz', 'save-csv']) setEnabled(byId(id), finished !== undefined);
  }

  private restart(): void {
    if (!this.editor) return;
    this.stop();
    const turn = (this.latest = new AbortController());
    const { stem } = this.editor.sheet;
    const scenario = this.editor.read();
    byId('solver-error').textContent = '';
    this.results.markStale();
    if (!scenario) return this.showState('Not solved: the problem has an error.', false);
    const { minRateMode = DEFAULT_SETTINGS.minRateMode } = scenario.problem;
    if (minRateMode !== this.statedMode) this.minRateMode.value = this.statedMode = minRateMode;
    this.showState('Solving…', true);
    this.running = this.running
      .then(() => (turn === this.latest ? this.solve(scenario, stem, turn) : undefined))
      .catch((error) => {
        if (turn !== this.latest) return;
        byId('solver-error').textContent = messageOf(error);
        this.showState('Not solved: the solver gave an error.', false);
      });
  }

  private async chosenSolver(): Promise<Solver> {
    const backend = this.backend.value as BackendChoice;
    if (this.solver?.backend !== backend) {
      await this.solver?.instance.dispose();
      this.solver = undefined;
      byId('solver-note').textContent = '';
      const onWarning = (message: string): void => byId('solver-note').append(`${message} `);
      this.solver = { backend, instance: await createSolver({ backend, onWarning }) };
    }
    return this.solver.instance;
  }

  private async solve(scenario: Scenario, stem: string, turn: AbortController): Promise<void> {
    const settings = {
      ...DEFAULT_SETTINGS,
      effort: this.effort.value as Effort,
      goal: this.goal.value as Goal,
      minRateMode: this.minRateMode.value as MinRateMode,
    };
    const options = { ...settings, signal: turn.signal };
    const solver = await this.chosenSolver();
    const baseline = answerOf(await bestBaseline(solver, scenario.problem, settings, { signal: turn.signal }));
    const { result, steps } = await climb(solver, scenario, options, ({ power, bits }, steps) => {
      const answer: Answer = { algorithm: 'fipdb', settings, power, bits };
      if (turn === this.latest) this.results.update({ scenario, answer, baseline, steps });
    });
    if (turn !== this.latest) return;
    this.results.finish({ scenario, answer: answerOf(result), baseline, steps });
    const { seconds, backend, device } = result;
    const status = `${ending(result)} That took ${formatNumber(seconds)}\u00a0s on ${backend} (${device}).`;
    this.showState(status, false, { stem, problem: scenario.problem, result });
  }
}
