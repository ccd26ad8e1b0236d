import { formatShape, type FloatTensor, sizeOf } from '../model/arrays.js';
import { InputError } from '../model/errors.js';
import { isObject, parseJson } from './json-text.js';
import { checkLimit, LIMITS } from './limits.js';
import { numberOf } from './number-text.js';
import { type Note, type Numbers, plainName, type Variable } from './variable.js';

/** The first entry at the bottom of nested lists. */
function firstEntry(value: unknown): unknown {
  return Array.isArray(value) ? firstEntry(value[0]) : value;
}

function entryOf(value: unknown, nullValue: number): number | undefined {
  if (typeof value === 'number' || typeof value === 'boolean') return Number(value);
  if (value === null) return nullValue;
  // In "1,000" the comma could be either kind.
  return typeof value === 'string' && !/^[+-]?[1-9]\d{0,2},\d{3}$/.test(value) ? numberOf(value) : undefined;
}

/** Nested lists as an array. The first list at each level gives its length. */
function tensorOf(name: string, lists: unknown): { shape: number[]; read(): FloatTensor } {
  const shape: number[] = [];
  for (let part = lists; Array.isArray(part); part = part[0]) shape.push(part.length);
  // JSON has no Infinity, and MATLAB and JavaScript write null for it.
  const nullValue = /mask|max.?bits/i.test(name) ? Infinity : NaN;
  const place: number[] = [];
  /** Returns the place after the part's numbers. Without `data` it only checks them. */
  const visit = (part: unknown, at: number, data?: Float64Array): number => {
    const length = shape.at(place.length);
    const value = length === undefined ? entryOf(part, nullValue) : undefined;
    if (value !== undefined) {
      if (data) data[at] = value;
      return at + 1;
    }
    if (!Array.isArray(part) || part.length !== length) {
      const wanted = length === undefined ? 'a number' : `a list of ${length}`;
      throw new InputError(
        `${name || 'The list'}${formatShape(place.splice(0))} must be ${wanted}, like its neighbours.`,
      );
    }
    const isInnermost = place.length === shape.length - 1;
    for (let i = 0; i < part.length; i++) {
      if (isInnermost && typeof part[i] === 'number') {
        if (data) data[at] = part[i];
        at++;
      } else {
        place.push(i);
        at = visit(part[i], at, data);
        place.pop();
      }
    }
    return at;
  };
  const read = (): FloatTensor => {
    // Ragged lists may claim far more numbers than they hold.
    const data = new Float64Array(visit(lists, 0));
    visit(lists, 0, data);
    return { shape, data };
  };
  return { shape, read };
}

function listVariable(name: string, value: unknown): Variable {
  const first = firstEntry(value);
  if (isObject(first)) return { name, kind: 'other', type: 'a list of objects', mayHoldArrays: true };
  const texts: unknown[] = Array.isArray(value) ? value : [value];
  const hasWords = texts.some((text) => typeof text === 'string' && numberOf(text) === undefined);
  if ((hasWords || plainName(name) === 'names') && !texts.some((text) => typeof text === 'object')) {
    checkLimit('texts in one array', texts.length, LIMITS.texts);
    return { name, kind: 'text', type: 'text', read: () => texts.map(String) };
  }
  return { name, kind: 'real', type: 'numbers', ...tensorOf(name, value) };
}

/** An object that stands for one array: { re, im } of nested lists, or { shape, data } of flat ones. */
function objectVariable(name: string, object: Record<string, unknown>): Variable | undefined {
  if (Object.keys(object).length !== 2) return undefined;
  const entries = Object.entries(object).sort(([a], [b]) => plainName(a).localeCompare(plainName(b)));
  const keys = entries.map(([key]) => plainName(key)).join();
  if (!/^(im,re|imag,real|data,shape)$/.test(keys)) return undefined;
  const [first, second] = entries.map(([key, value]) => tensorOf(`${name}.${key}`, value));
  if (keys !== 'data,shape') {
    if (String(first.shape) !== String(second.shape)) throw new InputError(`Give both parts of ${name} one shape.`);
    const read = (): Numbers => ({ ...second.read(), imaginary: first.read().data });
    return { name, kind: 'complex', type: 'complex numbers', shape: second.shape, read };
  }
  checkLimit('axes in one array', sizeOf(second.shape), LIMITS.axes);
  const shape = Array.from(second.read().data);
  if (!shape.every((length) => Number.isInteger(length) && length >= 0) || sizeOf(shape) !== sizeOf(first.shape)) {
    throw new InputError(
      `${name} has shape ${formatShape(shape)} but ${sizeOf(first.shape)} numbers. Make them agree.`,
    );
  }
  return { name, kind: 'real', type: 'numbers', shape, read: () => ({ shape, data: first.read().data }) };
}

/** Lists the keys of an object, and those of an object inside it as `outer.inner`. */
export function variablesOf(object: unknown): Variable[] {
  const variables: Variable[] = [];
  const visit = (name: string, leaf: string, value: unknown): void => {
    checkLimit('characters in a name', name.length, LIMITS.nameCharacters);
    if (value === null) return;
    const whole = name === 'settings' ? listVariable(name, JSON.stringify(value)) : undefined;
    const variable = whole ?? (isObject(value) ? objectVariable(name, value) : listVariable(name, value));
    if (variable) return checkLimit('variables', variables.push({ ...variable, leaf }), LIMITS.variables);
    for (const [key, inner] of Object.entries(value as object)) visit(name ? `${name}.${key}` : key, key, inner);
  };
  visit('', '', object);
  return variables;
}

export function readJson(text: string, note?: Note): Variable[] {
  return variablesOf(parseJson(text, note));
}
