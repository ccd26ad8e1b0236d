import { type Benchmark, runBenchmark } from '../benchmark/index.js';
import { benchmarkTable } from '../benchmark/table.js';
import { messageOf } from '../model/errors.js';
import { BACKEND_NAMES } from '../model/settings.js';
import { renderTable } from '../report/render.js';
import { builder, byId, download, fillSelect, html, onPress, setEnabled } from './dom.js';

function renderBenchmark(benchmark: Benchmark): HTMLElement[] {
  const { notes, header, rows } = benchmarkTable(benchmark);
  return [
    ...notes.map((note) => html('p', {}, note)),
    renderTable(builder, { caption: 'Results', header, rows, textColumns: 2 }),
  ];
}

/** `onRun` must stop any other work, which would spoil the timings. */
export function startBenchmarkView(onRun: () => void): void {
  const backends = fillSelect(byId('benchmark-backends'), ['all', ...BACKEND_NAMES], 'all');
  const size = fillSelect(byId('benchmark-size'), ['standard', 'quick'], 'standard');
  const [error, results] = [byId('benchmark-error'), byId('benchmark-results')];
  let running: AbortController | undefined;
  let benchmark: Benchmark | undefined;

  const showState = (status: string): void => {
    byId('benchmark-status').textContent = status;
    setEnabled(byId('benchmark-run'), !running);
    setEnabled(byId('benchmark-stop'), running !== undefined);
    setEnabled(byId('benchmark-save'), benchmark !== undefined);
  };

  const run = async (signal: AbortSignal): Promise<string> => {
    try {
      benchmark = await runBenchmark({
        backends: backends.value === 'all' ? undefined : BACKEND_NAMES.filter((name) => name === backends.value),
        quick: size.value === 'quick',
        signal,
        onProgress: ({ done, total }) => showState(`Running: ${done} of ${total} done.`),
        onWarning: (message) => results.append(html('p', {}, message)),
      });
      results.append(...renderBenchmark(benchmark));
      return signal.aborted ? 'Stopped. These are the results so far.' : 'Done.';
    } catch (failure) {
      error.textContent = messageOf(failure);
      return 'The benchmark did not run.';
    }
  };

  byId('benchmark').addEventListener('submit', async (event) => {
    event.preventDefault();
    if (running) return;
    onRun();
    [running, benchmark] = [new AbortController(), undefined];
    for (const part of [error, results]) part.replaceChildren();
    showState('Running…');
    const status = await run(running.signal);
    running = undefined;
    showState(status);
  });
  onPress(byId('benchmark-stop'), () => running?.abort());
  onPress(byId('benchmark-save'), () => download('fipdb-benchmark.json', [JSON.stringify(benchmark, null, 2), '\n']));
}
