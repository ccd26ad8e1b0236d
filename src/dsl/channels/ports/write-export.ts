import { exportCsv } from './export-csv.js';
import type { ExportFile } from './export-file.js';
import { exportJson } from './export-json.js';
import { exportXml } from './export-xml.js';

/** An export in the format that the end of a file's name says. */
export function exportText(file: ExportFile, path: string): string {
  return (/\.csv$/i.test(path) ? exportCsv : /\.xml$/i.test(path) ? exportXml : exportJson)(file);
}
