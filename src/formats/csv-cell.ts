import { csvFormatValue } from 'd3-dsv';

/** Users' text as one cell of a CSV file. An apostrophe goes before whatever a spreadsheet would run as a formula. */
export function csvCell(text: string): string {
  const inert = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(text) ? `'${text}` : text;
  // A spreadsheet that splits at semicolons or tabs ignores quotes inside what it takes for a cell.
  return csvFormatValue(inert.replace(/([;\t\r\n])(?=[ "]*[=+\-@])/g, "$1'"));
}
