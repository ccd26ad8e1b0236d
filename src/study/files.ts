/** What a study's folder holds. */
export const FILES = {
  manifest: 'manifest.json',
  progress: 'progress.json',
  csv: 'lines.csv',
  parquet: 'lines.parquet',
  report: 'report.html',
  spectra: 'spectra',
};
