import './jitless.js';
import { saveClickedPlot } from '../report/render.js';
import { startBenchmarkView } from './benchmark-view.js';
import { byId } from './dom.js';
import { Picker } from './picker.js';
import { SolveView } from './solve-view.js';

function showView(): void {
  const shown = location.hash === '#benchmark' ? 'benchmark' : 'solve';
  for (const link of document.querySelectorAll<HTMLAnchorElement>('nav a')) {
    const view = link.hash.slice(1);
    byId(`${view}-view`).hidden = view !== shown;
    link.ariaCurrent = view === shown ? 'page' : null;
  }
}

showView();
addEventListener('hashchange', showView);
document.addEventListener('click', saveClickedPlot);

const solveView = new SolveView();
new Picker((sheet, onEdit) => solveView.open(sheet, onEdit));
startBenchmarkView(() => solveView.stop());
