import { InputError, messageOf } from '../model/errors.js';
import { checkNesting, LIMITS } from './limits.js';
import { damaged } from './source.js';
import { lineAt } from './text.js';
import { listOf, type Note } from './variable.js';

/** Nearly all characters lie between these, and are passed over quickly. */
const [MINUS, NINE] = [45, 57];

function checkWidth(counts: typeof LIMITS.json): void {
  for (const [what, most] of Object.entries(LIMITS.json)) {
    if (counts[what as keyof typeof counts] <= most) continue;
    throw new InputError(`The JSON has more than ${most} ${what}, the limit. Save its arrays as .npz.`);
  }
}

/**
 * Checks the depth and the width before anything is built, and quotes the Infinity and NaN that Python writes bare.
 * Also finds the keys that stand twice in one object, of which JSON.parse keeps only the last.
 */
function toStrictJson(text: string): { strict: string; repeated: Set<string> } {
  const parts: string[] = [];
  const [keysAtDepth, repeated] = [[] as Set<string>[], new Set<string>()];
  let [stringStart, stringEnd] = [0, 0];
  let [copied, depth, commas, lists, strings, objects] = [0, 0, 0, 0, 0, 0];
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code >= MINUS && code <= NINE) continue;
    const letter = text[i];
    if (letter === ',') commas++;
    else if (letter === ':') {
      if (++objects > LIMITS.json['objects and keys']) break;
      const key = text.slice(stringStart, stringEnd);
      (keysAtDepth[depth]?.has(key) ? repeated : keysAtDepth[depth])?.add(key);
      stringStart = stringEnd;
    } else if (letter === ']' || letter === '}') depth--;
    else if (letter === '[' || letter === '{') {
      checkNesting(++depth);
      if (letter === '[') lists++;
      else if (++objects <= LIMITS.json['objects and keys']) keysAtDepth[depth] = new Set();
    } else if (letter === '"') {
      strings++;
      for (stringStart = ++i; i < text.length && text[i] !== '"'; i++) if (text[i] === '\\') i++;
      stringEnd = i;
    } else if (letter === 'N' || letter === 'I') {
      const word = letter === 'N' ? 'NaN' : 'Infinity';
      if (!text.startsWith(word, i) || ++strings > LIMITS.json['lists and strings']) continue;
      const start = text[i - 1] === '-' ? i - 1 : i;
      parts.push(`${text.slice(copied, start)}"${text.slice(start, i)}${word}"`);
      copied = i + word.length;
    }
  }
  checkWidth({ values: commas, 'lists and strings': lists + strings, 'objects and keys': objects });
  return { strict: parts.join('') + text.slice(copied), repeated };
}

export function parseJson(text: string, note?: Note): unknown {
  const ends = text.trimStart().slice(0, 1) + text.trimEnd().slice(-1);
  if (/^(\{[^}]|\[[^\]])/.test(ends)) throw damaged('The JSON does not end with its closing bracket');
  const { strict, repeated } = toStrictJson(text);
  if (repeated.size > 0) {
    const keys = listOf([...repeated].map((key) => key.slice(0, 100)));
    note?.(`One object has more than one ${keys}. Assumed that the last holds: delete the others.`);
  }
  try {
    return JSON.parse(strict);
  } catch (error) {
    const [fault, position] = messageOf(error).split(/(?: in JSON)? at position (\d+)/);
    const line = position ? ` on line ${lineAt(strict, Number(position))}` : '';
    throw new InputError(`The JSON is broken${line}: ${fault.replace(/\s+/g, ' ')}. Mend it, or save it again.`);
  }
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
