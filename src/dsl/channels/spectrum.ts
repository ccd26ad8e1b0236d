export type Breakpoint = readonly [hz: number, dbmPerHz: number];

/**
 * A spectral density in dBm/Hz: one level, or breakpoints in rising order of frequency. It is linear in dB between
 * them and level beyond them, and two at one frequency make a step.
 */
export type Spectrum = number | readonly Breakpoint[];

export function densityAt(spectrum: Spectrum, hz: number): number {
  if (typeof spectrum === 'number') return spectrum;
  const next = spectrum.findIndex(([at]) => at >= hz);
  if (next <= 0) return spectrum[next === 0 ? 0 : spectrum.length - 1][1];
  const [[fromHz, from], [toHz, to]] = [spectrum[next - 1], spectrum[next]];
  return from + ((to - from) * (hz - fromHz)) / (toHz - fromHz);
}

export function shiftSpectrum(spectrum: Spectrum, db: number): Spectrum {
  return typeof spectrum === 'number' ? spectrum + db : spectrum.map(([hz, level]): Breakpoint => [hz, level + db]);
}
