// An algorithm has the same name and colour in every plot.
import type { Algorithm } from '../model/settings.js';
import type { LegendEntry } from './chart.js';

/** `given` stands for whatever made a file of spectra that does not say. */
export type Method = Algorithm | 'given';

export const COLORS: Record<Method, string> = {
  given: '#1f63c6',
  fipdb: '#1f63c6',
  flat: '#6f7884',
  'back-off': '#1a8a8f',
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

const WORDS: Partial<Record<Method, string>> = { flat: 'flat spectra', iwf: 'IWF', given: 'given spectra' };

/** An algorithm's name inside a sentence. */
export function inWords(method: Method): string {
  return WORDS[method] ?? method;
}

export function legendOf(methods: readonly Method[]): LegendEntry[] {
  return [...new Set(methods)].map((method) => ({ label: inWords(method), color: COLORS[method] }));
}
