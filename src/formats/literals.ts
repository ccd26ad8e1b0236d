// Arrays as MATLAB and Python code has them, or as NumPy and PyTorch print them: `G = [1, 2; 3, 4];` or
// `array([[1., 2.], [3., 4.]])`. Only numbers and brackets are read, and nothing is evaluated.
import { InputError } from '../model/errors.js';
import { variablesOf } from './json-read.js';
import { checkLimit, checkNesting, LIMITS } from './limits.js';
import { numberOf } from './number-text.js';
import { lineAt } from './text.js';
import type { Note, Variable } from './variable.js';

type Nested = number | Nested[];

/** Comments, imports, fences, MATLAB's continued lines, and what Python puts around a list. */
const IGNORED =
  /[%#].*|^(?:import\b|clear\b|clc\b|```).*|(?<=[\d,;[][ \t]{0,80})\.\.\.[ \t]*\n|(?:\w+\.)?(?:array|tensor|matrix)\(|(?:,\s*(?:dtype|device)=[\w.':]+){0,2}\)/gm;

class Parser {
  private readonly pattern = /[[\];=\n]|[^\s,[\];=]+/g;
  private at = 0;
  private count = 0;

  constructor(private readonly text: string) {}

  /** The next token, or '' at the end. Commas and spaces only part tokens. */
  next(): string {
    const match = this.at < this.text.length ? this.pattern.exec(this.text) : null;
    this.at = match?.index ?? this.text.length;
    return match?.[0] ?? '';
  }

  fault(token: string): InputError {
    const cure =
      token === '...'
        ? 'The array was shortened in print. Save it with numpy.save.'
        : 'Give only numbers and brackets.';
    return new InputError(
      `Line ${lineAt(this.text, this.at)} ${token.trim() ? `has "${token.slice(0, 60)}"` : 'ends too soon'}. ${cure}`,
    );
  }

  /** Among numbers a semicolon ends a row, and so does the end of a line unless the list lies in another. */
  value(token: string, depth = 0): Nested {
    checkLimit('numbers', ++this.count, LIMITS.cells);
    if (token !== '[') {
      const number = numberOf(token);
      if (number === undefined) throw this.fault(token);
      return number;
    }
    checkNesting(depth + 1);
    const rows: Nested[][] = [[]];
    for (let inner = this.next(); inner !== ']'; inner = this.next()) {
      if (inner === ';' || (inner === '\n' && depth === 0)) rows.push([]);
      else if (inner !== '\n') rows[rows.length - 1].push(this.value(inner, depth + 1));
    }
    const filled = rows.filter((row) => row.length > 0);
    return filled.length > 1 && !Array.isArray(filled[0][0]) ? filled : filled.flat();
  }
}

export function readLiterals(text: string, note: Note): Variable[] {
  const code = text.replace(IGNORED, ' ');
  const title = code.slice(0, code.lastIndexOf('\n', code.search(/[=[]/)) + 1);
  const parser = new Parser(title.replace(/.+/g, '') + code.slice(title.length));
  const values = new Map<string, Nested>();
  for (let token = parser.next(); token !== ''; token = parser.next()) {
    if (token === ';' || token === '\n') continue;
    const name = token === '[' ? '' : token;
    if (name && !(/^[a-z][\w.]*$/i.test(name) && parser.next() === '=')) throw parser.fault(name);
    if (values.has(name)) {
      if (!name) throw new InputError('The file has several arrays without names. Begin each as in gain = [.');
      note(`${name} is set more than once. Assumed that the last holds.`);
    }
    let first = name ? parser.next() : token;
    while (first === '\n') first = parser.next();
    checkLimit('variables', values.set(name, parser.value(first)).size, LIMITS.variables);
  }
  return variablesOf(Object.fromEntries(values));
}
