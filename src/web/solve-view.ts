import { type BackendChoice, BACKENDS } from '../backends/registry.js';
import { resultToNpz } from '../formats/npz-bytes.js';
import { csvResultWriter } from '../formats/results/csv.js';
import { editsText } from '../formats/results/edits.js';
import type { ResultLabels } from '../formats/results/members.js';
import { messageOf } from '../model/errors.js';
import type { Result } from '../model/settings.js';
import { formatNumber } from '../report/numbers.js';
import { climb, ending } from '../report/solve/climb.js';
import { type Answer, answerOf } from '../report/solve/scenario.js';
import { bestBaseline } from '../solve/baselines/best.js';
import type { Solver } from '../solve/options.js';
import { createSolver } from '../solve/solver.js';
import { afterClick, byId, download, fillSelect, onPress, setEnabled } from './dom.js';
import { Editor } from './editor.js';
import { Results } from './results.js';
import type { Sheet, Subject } from './sheet.js';
import { withoutFlags } from './wording.js';

/** One solve. */
interface Turn {
  subject?: Subject;
  stop: AbortController;
  /** It has none if the fields have a fault, the solver fails, or a later turn comes first. */
  result: Promise<Result | undefined>;
}

type Encode = (result: Result, labels: ResultLabels, scenario: number) => BlobPart[];

const resultToCsv: Encode = (result, labels, scenario) => {
  const parts: string[] = [];
  csvResultWriter((text) => parts.push(text), result, labels).write(result, scenario);
  return parts;
};

/** Solves whatever the fields describe, again after each change. */
export class SolveView {
  private readonly backend = fillSelect(byId('backend'), BACKENDS, 'auto');
  private readonly results = new Results(byId('results'));
  private editor?: Editor;
  /** Whether the fields have changed since the latest turn began. */
  private isEdited = false;
  private solver?: { backend: string; instance: Solver };
  /** Any before it have been stopped, and show nothing more. */
  private latest: Turn = { stop: new AbortController(), result: Promise.resolve(undefined) };

  constructor() {
    byId('problem').addEventListener('submit', (event) => {
      event.preventDefault();
      this.restart();
    });
    this.backend.addEventListener('change', () => this.restart());
    onPress(byId('stop'), () => this.stop());
    onPress(byId('save-npz'), () => void this.saveResult('npz', (result, labels) => [resultToNpz(result, labels)]));
    onPress(byId('save-csv'), () => void this.saveResult('csv', resultToCsv));
  }

  /** `onEdit` hears of every change to the sheet. */
  open(sheet: Sheet, onEdit: () => void): void {
    this.editor = new Editor(byId('sheet'), sheet, {
      onEdit: () => {
        this.isEdited = true;
        onEdit();
      },
      onCommit: () => afterClick(() => this.catchUp()),
      onDownload: () => this.saveBinder(),
    });
    this.results.clear();
    this.restart();
  }

  stop(): void {
    this.latest.stop.abort();
  }

  /** The turn of the fields as they now are. */
  private catchUp(): Turn {
    if (this.isEdited) this.restart();
    return this.latest;
  }

  private refuseDownload(): void {
    this.showState('Not solved, so there is nothing to download. Mend the error first.');
    this.editor?.revealFault();
  }

  private saveBinder(): void {
    const { fileName, text } = this.editor!.sheet.binder!;
    if (this.catchUp().subject) download(fileName, [text()]);
    else this.refuseDownload();
  }

  /** Waits for the solve of what is in the fields. */
  private async saveResult(extension: string, encode: Encode): Promise<void> {
    const turn = this.catchUp();
    const result = await turn.result;
    if (turn !== this.latest) return this.saveResult(extension, encode);
    if (!turn.subject || !result) return this.refuseDownload();
    const { stem, scenario, edits } = turn.subject;
    const labels = { ...scenario.problem, edits: edits && editsText(edits) };
    download(`${stem}-result.${extension}`, encode(result, labels, edits?.scenario ?? 0));
  }

  private showState(status: string, isRunning = false): void {
    byId('status').textContent = status;
    setEnabled(byId('stop'), isRunning);
  }

  private restart(): void {
    if (!this.editor) return;
    this.stop();
    this.isEdited = false;
    const subject = this.editor.read();
    const turn: Turn = {
      subject,
      stop: new AbortController(),
      result: this.latest.result
        .then(() => (subject && turn === this.latest ? this.solve(subject, turn) : undefined))
        .catch((error) => {
          if (turn !== this.latest) return undefined;
          byId('solver-error').textContent = withoutFlags(messageOf(error));
          this.showState('Not solved: the solver gave an error.');
        }),
    };
    this.latest = turn;
    byId('solver-error').textContent = '';
    this.results.markStale();
    this.showState(subject ? 'Solving…' : 'Not solved: the problem has an error.', subject !== undefined);
    this.editor.revealFault();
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

  private async solve(subject: Subject, turn: Turn): Promise<Result | undefined> {
    const { scenario, settings } = subject;
    const options = { ...settings, signal: turn.stop.signal };
    const solver = await this.chosenSolver();
    const baseline = answerOf(await bestBaseline(solver, scenario.problem, settings, { signal: turn.stop.signal }));
    const { result, steps } = await climb(solver, scenario, options, ({ power, bits }, steps) => {
      const answer: Answer = { algorithm: 'fipdb', settings, power, bits };
      if (turn === this.latest) this.results.update({ scenario, answer, baseline, steps });
    });
    if (turn !== this.latest) return undefined;
    this.results.finish({ scenario, answer: answerOf(result), baseline, steps });
    this.editor?.showRates(subject, result.bits);
    const { seconds, backend, device } = result;
    this.showState(`${ending(result)} That took ${formatNumber(seconds)}\u00a0s on ${backend} (${device}).`);
    return result;
  }
}
