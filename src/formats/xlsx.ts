// The sheets of an .xlsx workbook, as rows of text. Its XML is streamed, so only cells with a value take memory.
import { Inflate } from 'fflate';
import { Parser } from 'saxen';
import { InputError, messageOf } from '../model/errors.js';
import { type Sheet, tidy } from './csv-sheet.js';
import { checkLimit } from './limits.js';
import { zlib } from './node/zlib.js';
import { readZip, type ZipMember } from './numpy/zip-read.js';
import { bytesSource, damaged } from './source.js';

const MOST_CELLS = 2 ** 23;
const MOST_ROWS = 2 ** 20;
const MOST_XML_BYTES = 2 ** 30;
/** Deflated, a piece may stand for a thousand times as much. */
const PIECE_BYTES = 2 ** 12;
/** The built-in number formats of dates and times. */
const DATE_FORMAT = /^(1[4-9]|2[0-27-9]|3[0-6]|4[5-7]|5[0-8])$/;
/** Day 0 of a workbook's dates. */
const EPOCH_MS = Date.UTC(1899, 11, 30);
const DAY_MS = 86_400_000;

type Attributes = Record<string, string | undefined>;

/** Names come without their prefixes. An element's text is what it holds after its last child. */
interface Listeners {
  open?(name: string, attributes: () => Attributes, isEmpty: boolean): void;
  close?(name: string, text: string): void;
}

function readText({ name, source, deflated, crc }: ZipMember, hear: (text: string) => void): void {
  const decoder = new TextDecoder();
  let [sum, size] = [0, 0];
  const take = (bytes: Uint8Array): void => {
    if ((size += bytes.length) > source.size) throw damaged(`${name} unpacks to more than it claims`);
    sum = zlib.crc32(bytes, sum);
    hear(decoder.decode(bytes, { stream: true }));
  };
  const [stored, inflater] = [deflated ?? source, deflated && new Inflate(take)];
  for (let at = 0; at < stored.size; at += PIECE_BYTES) {
    const piece = stored.read(at, Math.min(PIECE_BYTES, stored.size - at));
    if (inflater) inflater.push(piece, at + PIECE_BYTES >= stored.size);
    else take(piece);
  }
  if (sum !== crc) throw damaged(`${name} fails its checksum`);
}

function readXml(member: ZipMember | undefined, { open, close }: Listeners): void {
  if (!member) return;
  const local = (name: string): string => name.slice(name.indexOf(':') + 1);
  const parser = new Parser();
  let text = '';
  parser.on('openTag', (name, attributes, decode, isEmpty) => {
    text = '';
    const decoded = (): Attributes => {
      const [raw, own]: Attributes[] = [attributes(), {}];
      for (const key in raw) own[local(key)] = decode(raw[key]!);
      return own;
    };
    open?.(local(name), decoded, isEmpty);
  });
  parser.on('text', (value, decode) => (text += decode(value)));
  parser.on('cdata', (value) => (text += value));
  parser.on('closeTag', (name) => close?.(local(name), text));
  try {
    readText(member, (piece) => parser.write(piece));
    parser.end();
  } catch (error) {
    throw error instanceof InputError ? error : damaged(`${member.name} cannot be read (${messageOf(error)})`);
  }
}

function readElements(member: ZipMember | undefined, wanted: string): Attributes[] {
  const found: Attributes[] = [];
  readXml(member, { open: (name, attributes) => name === wanted && found.push(attributes()) });
  return found;
}

/** Gathers the runs of a string, without the phonetic ones. */
class Runs {
  private text = '';
  private last = '';

  close(name: string, text: string): void {
    if (name === 't') this.text += this.last = text;
    if (name === 'rPh') this.text = this.text.slice(0, this.text.length - this.last.length);
  }

  take(): string {
    const { text } = this;
    this.text = '';
    return text.replace(/_x([\dA-F]{4})_/g, (_, code) => String.fromCharCode(parseInt(code, 16)));
  }
}

function readSharedStrings(member?: ZipMember): string[] {
  const [strings, runs]: [string[], Runs] = [[], new Runs()];
  readXml(member, { close: (name, text) => (name === 'si' ? strings.push(runs.take()) : runs.close(name, text)) });
  return strings;
}

type Format = (digits: string) => string;

/** A tier typed as 25/5 may have become a date, whose number must not pass for a rate. Zeros that pad an id are kept. */
function formatOf(id: string, code = ''): Format {
  if (/^0+$/.test(code)) return (digits) => (/^\d+$/.test(digits) ? digits.padStart(code.length, '0') : digits);
  const isDate = code ? /[dmyh]/i.test(code.replace(/"[^"]*"|\[[^\]]*\]|[\\_*]./g, '')) : DATE_FORMAT.test(id);
  return isDate ? (days) => new Date(EPOCH_MS + Number(days) * DAY_MS).toJSON()?.slice(0, 10) ?? '#NUM!' : String;
}

/** The number format of each style of cell. */
function readFormats(member?: ZipMember): Format[] {
  const codes = new Map<string | undefined, string | undefined>();
  const formats: Format[] = [];
  let isOfCells = false;
  readXml(member, {
    open(name, attributes) {
      const { numFmtId = '', formatCode } = attributes();
      if (name === 'numFmt') codes.set(numFmtId, formatCode);
      if (name === 'cellXfs') isOfCells = true;
      if (name === 'xf' && isOfCells) formats.push(formatOf(numFmtId, codes.get(numFmtId)));
    },
    close: (name) => (isOfCells &&= name !== 'cellXfs'),
  });
  return formats;
}

/** From 0. */
function placeOf(reference: string): [row: number, column: number] {
  const [, letters, row] = /^([A-Z]{1,3})([1-9]\d{0,6})$/.exec(reference) ?? [];
  if (!letters) throw damaged(`A sheet has a cell at "${reference}"`);
  return [Number(row) - 1, [...letters].reduce((number, letter) => 26 * number + letter.charCodeAt(0) - 64, 0) - 1];
}

/** A merged cell's value goes into each row that it covers. An error, or a formula that was never run, begins with #. */
function readRows(member: ZipMember, strings: string[], formats: Format[]): string[][] {
  const rows: string[][] = [];
  let cells = 0;
  const put = (row: number, column: number, text: string): void => {
    const own = (rows[row] ??= []);
    cells += Math.max(0, column + 1 - own.length);
    if (cells > MOST_CELLS || row >= MOST_ROWS) {
      throw new InputError(`A sheet spreads over more than ${MOST_CELLS} cells. Delete what lies outside the table.`);
    }
    while (own.length < column) own.push('');
    own[column] = text;
  };
  const runs = new Runs();
  let [row, column, hasFormula] = [-1, -1, false];
  let cell: Attributes = {};
  let value: string | undefined;
  const textOf = ({ t: type = 'n', s: style = '0' }: Attributes): string => {
    if (type === 'inlineStr') return runs.take();
    if (value === undefined || (value === '' && type !== 'str')) return hasFormula ? '#NO VALUE' : '';
    if (type === 's') return strings[Number(value)] ?? '#NO VALUE';
    if (type === 'b') return value === '1' ? 'true' : 'false';
    return type === 'n' ? (formats[Number(style)] ?? String)(value) : value;
  };
  readXml(member, {
    open(name, attributes, isEmpty) {
      if (name === 'row') [row, column] = [Number(attributes().r ?? row + 2) - 1, -1];
      if (name === 'c') {
        [cell, value, hasFormula] = [isEmpty ? {} : attributes(), undefined, false];
        [row, column] = cell.r ? placeOf(cell.r) : [row, column + 1];
      }
      if (name === 'mergeCell') {
        const corners = (attributes().ref ?? '').split(':').map(placeOf);
        const [[top, left], [bottom]] = [corners[0], corners.at(-1)!];
        const text = rows[top]?.[left];
        for (let below = top + 1; text && below <= bottom && below < rows.length; below++)
          if (rows[below]) put(below, left, text);
      }
    },
    close(name, text) {
      runs.close(name, text);
      if (name === 'v') value = text;
      if (name === 'f') hasFormula = true;
      const shown = name === 'c' && tidy(textOf(cell));
      if (shown) put(row, column, shown);
    },
  });
  return Array.from(rows, (own) => own ?? []);
}

export function readWorkbook(bytes: Uint8Array): Sheet[] {
  const members = readZip(bytesSource(bytes), zlib);
  const memberAt = (path: string): ZipMember | undefined => members.find(({ name }) => name === path);
  const workbook = memberAt('xl/workbook.xml');
  if (!workbook) throw new InputError('The file is no Excel workbook. Save it as .xlsx or as CSV.');
  const size = members.reduce((sum, { name, source }) => sum + (name.endsWith('.xml') ? source.size : 0), 0);
  checkLimit('bytes of unpacked text', size, MOST_XML_BYTES);

  const links = readElements(memberAt('xl/_rels/workbook.xml.rels'), 'Relationship');
  const linked = (isWanted: (link: Attributes) => boolean | undefined): ZipMember | undefined => {
    const target = links.find(isWanted)?.Target ?? '';
    return memberAt(target.startsWith('/') ? target.slice(1) : `xl/${target}`);
  };
  const strings = readSharedStrings(linked(({ Type }) => Type?.endsWith('/sharedStrings')));
  const formats = readFormats(linked(({ Type }) => Type?.endsWith('/styles')));
  return readElements(workbook, 'sheet').map(({ name, id }) => {
    const member = linked(({ Id }) => Id === id);
    if (!member) throw damaged(`The sheet ${name} is missing`);
    return { name, rows: readRows(member, strings, formats) };
  });
}
