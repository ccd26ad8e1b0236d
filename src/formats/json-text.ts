import { InputError, messageOf } from '../problem/errors.js';
import { checkNesting } from './limits.js';
import { damaged } from './source.js';

/** Checks the nesting before anything is built, and quotes the Infinity and NaN that Python writes bare. */
function toStrictJson(text: string): string {
  const parts: string[] = [];
  let copied = 0;
  let depth = 0;
  let isInString = false;
  for (const { 0: token, index } of text.matchAll(/\\.|["[\]{}]|-?Infinity|NaN/g)) {
    if (token === '"') isInString = !isInString;
    else if (isInString || token[0] === '\\') continue;
    else if (token === '[' || token === '{') checkNesting(++depth);
    else if (token === ']' || token === '}') depth--;
    else {
      parts.push(text.slice(copied, index), `"${token}"`);
      copied = index + token.length;
    }
  }
  return parts.join('') + text.slice(copied);
}

export function parseJson(text: string): unknown {
  const ends = text.trimStart().slice(0, 1) + text.trimEnd().slice(-1);
  if (/^(\{[^}]|\[[^\]])/.test(ends)) throw damaged('The JSON does not end with its closing bracket');
  const strict = toStrictJson(text);
  try {
    return JSON.parse(strict);
  } catch (error) {
    const [fault, position] = messageOf(error).split(/(?: in JSON)? at position (\d+)/);
    const line = position ? ` on line ${strict.slice(0, Number(position)).split('\n').length}` : '';
    throw new InputError(`The JSON is broken${line}: ${fault.replace(/\s+/g, ' ')}. Mend it, or save it again.`);
  }
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
