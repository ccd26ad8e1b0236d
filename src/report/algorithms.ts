// An algorithm has the same name and colour in every plot.
import type { Algorithm } from '../problem/settings.js';
import type { LegendEntry } from './chart.js';

export const COLORS: Record<Algorithm, string> = {
  fipdb: '#1f63c6',
  flat: '#6f7884',
  iwf: '#e08214',
  'fipdb-paper': '#3aa6d0',
  ipdb: '#8c5a3c',
  dsb: '#2e9464',
  scale: '#9058c4',
  wmmse: '#d4569b',
  isb: '#8d941f',
  osb: '#1c2530',
};

export const WARNING_COLOR = '#c8372d';

/** An algorithm's name inside a sentence. */
export function inWords(algorithm: Algorithm): string {
  return algorithm === 'flat' ? 'flat spectra' : algorithm === 'iwf' ? 'IWF' : algorithm;
}

export function legendOf(algorithms: readonly Algorithm[]): LegendEntry[] {
  return algorithms.map((algorithm) => ({ label: inWords(algorithm), color: COLORS[algorithm] }));
}
