// Touchstone files of versions 1 and 2, as the IBIS Open Forum's specification describes them.
import { InputError } from '../../model/errors.js';
import { pow } from '../../model/pow.js';
import { checkLimit, LIMITS } from '../limits.js';
import { numberOf } from '../number-text.js';
import { linesOf } from '../text.js';

/** The scattering parameters of a network at each frequency. */
export interface Network {
  ports: number;
  frequencyHz: Float64Array;
  /** The reference impedances as the file states them: one for all ports, or one for each. */
  referenceOhms: number[];
  /** What each row and column stands for in a mixed-mode file, such as `d1,2`. */
  modes?: string[];
  /** The wave that leaves port `to` for a unit wave into port `from`, as [real, imaginary]. Ports count from 0. */
  s(point: number, to: number, from: number): [number, number];
}

type Form = (first: number, second: number) => [number, number];

const polar: Form = (size, degrees) => [
  size * Math.cos((degrees * Math.PI) / 180),
  size * Math.sin((degrees * Math.PI) / 180),
];
const FORMS = new Map<string, Form>([
  ['ri', (real, imaginary) => [real, imaginary]],
  ['ma', polar],
  ['db', (db, degrees) => polar(pow(10, db / 20), degrees)],
]);
const FREQUENCY_UNITS = ['hz', 'khz', 'mhz', 'ghz'];
/** A frequency and four figures. In version 1 such rows may follow the data of two ports. */
const NOISE_ROW_LENGTH = 5;
const MOST_KEYWORDS = 100;

interface Parts {
  options?: { line: number; text: string };
  /** What follows each keyword of version 2, by the keyword in lower case. */
  keywords: Map<string, string>;
  /** The numbers of each frequency, which may span several lines. */
  records: { line: number; start: number }[];
  numbers: number[];
}

function readNumbers(text: string, line: number): number[] {
  return text.split(/[,;]?\s+/).map((word) => {
    const value = numberOf(word);
    if (value !== undefined && !Number.isNaN(value)) return value;
    throw new InputError(`Line ${line} has "${word.slice(0, 60)}" among its numbers. Begin a comment with !.`);
  });
}

/** A record is a frequency and then pairs, so it can only end on a line that leaves its count odd. */
function splitParts(text: string, statedPorts?: number): Parts {
  const parts: Parts = { keywords: new Map(), records: [], numbers: [] };
  const { keywords, records, numbers } = parts;
  let section = '';
  for (const [whole, line] of linesOf(text)) {
    const content = whole.split('!', 1)[0].trim();
    const [, written, rest] = /^\[([^\]]*)\](.*)/.exec(content) ?? [];
    const keyword = written
      ?.toLowerCase()
      .replace(/[\s_-]+/g, ' ')
      .trim();
    if (content === '' || (section === 'begin information' && keyword !== 'end information')) continue;
    if (keyword === 'end' || keyword === 'noise data') break;
    if (keyword !== undefined) {
      checkLimit('keywords', keywords.set((section = keyword), rest.trim().toLowerCase()).size, MOST_KEYWORDS);
    } else if (content.startsWith('#')) {
      parts.options ??= { line, text: content.slice(1) };
    } else if (section !== '' && section !== 'network data') {
      keywords.set(section, `${keywords.get(section)} ${content.toLowerCase()}`);
    } else {
      const row = readNumbers(content, line);
      const last = records.at(-1);
      const filled = numbers.length - (last?.start ?? 0);
      const ports = Number(keywords.get('number of ports') ?? statedPorts);
      const isNew = !last || (ports > 0 ? filled >= 1 + 2 * entriesOf(ports, keywords) : row.length % 2 === 1);
      if (
        isNew &&
        last &&
        section === '' &&
        row.length === NOISE_ROW_LENGTH &&
        filled === 9 &&
        row[0] <= numbers[last.start]
      )
        break;
      if (isNew) checkLimit('frequencies', records.push({ line, start: numbers.length }), LIMITS.tones);
      checkLimit('numbers', numbers.length + row.length, LIMITS.cells);
      for (const value of row) numbers.push(value);
    }
  }
  return parts;
}

function matrixFormat(keywords: Parts['keywords']): string {
  const format = keywords.get('matrix format')?.trim() ?? 'full';
  if (['full', 'lower', 'upper'].includes(format)) return format;
  throw new InputError(`[Matrix Format] is "${format.slice(0, 60)}". Give Full, Lower or Upper.`);
}

function entriesOf(ports: number, keywords: Parts['keywords']): number {
  return matrixFormat(keywords) === 'full' ? ports ** 2 : (ports * (ports + 1)) / 2;
}

/** The option line lists its settings in any order. Those that it leaves out are GHz, S, MA and 50 ohms. */
function readOptions({ options }: Parts): { hzPerUnit: number; form: Form; ohms: string } {
  if (!options) throw new InputError('The Touchstone file has no option line. Add one such as "# MHz S DB R 100".');
  const settings = { hzPerUnit: 1e9, form: polar, ohms: '50' };
  for (const word of options.text.toLowerCase().match(/\br\s*[\d\s.,e+-]+|\S+/g) ?? []) {
    if (FREQUENCY_UNITS.includes(word)) settings.hzPerUnit = pow(1000, FREQUENCY_UNITS.indexOf(word));
    else if (FORMS.has(word)) settings.form = FORMS.get(word) as Form;
    else if (/^r\s*\d/.test(word)) settings.ohms = word.slice(1);
    else if (/^[yzhg]$/.test(word)) {
      throw new InputError(
        `The file holds ${word.toUpperCase()}-parameters. Convert them to S-parameters, and save those.`,
      );
    } else if (!/^(s|r[\d\s.,e+-]*|ohms?)$/.test(word)) {
      throw new InputError(
        `Line ${options.line} has the option "${word.slice(0, 60)}". Write it as in "# MHz S DB R 100".`,
      );
    }
  }
  return settings;
}

/** Where a pair lies in a record. Rows come one after another, except that two ports are usually given by columns. */
function entryIndex(ports: number, keywords: Parts['keywords']): (to: number, from: number) => number {
  const format = matrixFormat(keywords);
  const triangle = (side: number): number => (side * (side + 1)) / 2;
  if (format === 'lower') return (to, from) => triangle(Math.max(to, from)) + Math.min(to, from);
  if (format === 'upper')
    return (to, from) => triangle(ports) - triangle(ports - Math.min(to, from)) + Math.abs(to - from);
  const order = keywords.has('version') ? keywords.get('two port data order')?.trim() : '21_12';
  if (ports === 2 && order !== '21_12' && order !== '12_21') {
    throw new InputError(
      'The file does not say whether S21 or S12 comes first. Add [Two-Port Data Order] 21_12 or 12_21.',
    );
  }
  return ports === 2 && order === '21_12' ? (to, from) => from * ports + to : (to, from) => to * ports + from;
}

function checkRecords({ records, numbers, keywords }: Parts, ports: number): void {
  const wanted = 1 + 2 * entriesOf(ports, keywords);
  records.forEach(({ line, start }, i) => {
    const count = (records[i + 1]?.start ?? numbers.length) - start;
    if (count !== wanted) {
      throw new InputError(
        `The frequency on line ${line} has ${count - 1} numbers, where ${ports} ports need ${wanted - 1}. Save the file again.`,
      );
    }
    if (!(numbers[start] >= 0 && numbers[start] < Infinity) || (i > 0 && numbers[start] <= numbers[start - wanted])) {
      throw new InputError(`Line ${line} has the frequency ${numbers[start]}. Give each once, in rising order.`);
    }
  });
  const stated = keywords.get('number of frequencies') ?? records.length;
  if (Number(stated) !== records.length) {
    throw new InputError(
      `[Number of Frequencies] is ${Number(stated)}, but the file holds ${records.length}. Save it again.`,
    );
  }
}

/** Version 1 states its number of ports only in the file's name. Without that, the length of a record tells it. */
export function readNetwork(text: string, portsInName?: number): Network {
  const parts = splitParts(text, portsInName);
  const { keywords, records, numbers } = parts;
  const { hzPerUnit, form, ohms } = readOptions(parts);
  if (records.length === 0) throw new InputError('The Touchstone file holds no network data. Save it again.');
  const counted = Math.round(Math.sqrt(((records[1]?.start ?? numbers.length) - 1) / 2));
  const ports = Number(keywords.get('number of ports') ?? portsInName ?? counted);
  if (!Number.isInteger(ports) || ports < 1)
    throw new InputError('The number of ports is not a whole number. Mend it.');
  checkRecords(parts, ports);
  const indexOf = entryIndex(ports, keywords);
  const modes = keywords.get('mixed mode order')?.match(/[dcs]\s*\d+(\s*,\s*\d+)?/g) ?? undefined;
  if (keywords.has('mixed mode order') && modes?.length !== ports) {
    throw new InputError(`[Mixed-Mode Order] does not list ${ports} modes. Give one for each port.`);
  }
  return {
    ports,
    referenceOhms: (keywords.get('reference') ?? ohms)
      .trim()
      .split(/\s+/, ports)
      .map((text) => numberOf(text) ?? NaN),
    modes,
    frequencyHz: Float64Array.from(records, ({ start }) => numbers[start] * hzPerUnit),
    s(point, to, from) {
      const at = records[point].start + 1 + 2 * indexOf(to, from);
      return form(numbers[at], numbers[at + 1]);
    },
  };
}
