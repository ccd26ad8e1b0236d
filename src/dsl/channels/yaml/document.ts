import { type Document, isMap, isNode, isSeq, LineCounter, parseDocument } from 'yaml';
import type * as z from 'zod';
import { InputError, messageOf } from '../../../model/errors.js';
import { inlineAliases } from './aliases.js';
import { bareName } from './names.js';
import { mendDecimalCommas, tidyText } from './typed-text.js';

const MAX_CHARACTERS = 2 ** 18;
const MAX_DEPTH = 32;
const MESSAGE_END = 600;

export type Path = readonly PropertyKey[];

/** A parsed file that remembers where each of its values stood. */
export interface YamlFile {
  /** Mappings, lists and strings. Numbers stay as they were typed, for the schema to read. */
  value: Record<string, unknown>;
  /** How many values it has, with its aliases written out. */
  values?: number;
  /** An error that names the file, the line and the key. */
  errorAt(path: Path, message: string): InputError;
}

export function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Where a path leads in the text, or as far as it can be followed. */
function offsetOf(document: Document, path: Path): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range?.[0] ?? 0;
  for (const step of path) {
    const pairs = isMap(node) ? node.items : [];
    const pair = pairs.find(({ key }) => bareName(String(key)) === bareName(String(step)));
    node = isSeq(node) ? node.items[Number(step)] : pair?.value;
    const place = pair?.key ?? node;
    if (!isNode(place)) break;
    offset = place.range?.[0] ?? offset;
  }
  return offset;
}

function formatPath(path: Path): string {
  return path.map((step, i) => (typeof step === 'number' ? `[${step}]` : `${i ? '.' : ''}${String(step)}`)).join('');
}

/** Cuts what a message quotes of a huge key or value. */
function shortened(message: string): string {
  return message.length > 2 * MESSAGE_END ? `${message.slice(0, MESSAGE_END)}…${message.slice(-MESSAGE_END)}` : message;
}

/** The YAML parser takes long to give up on deep nesting. */
function nestsTooDeeply(text: string): boolean {
  let depth = 0;
  for (const [bracket] of text.replace(/#.*/g, '').matchAll(/[[\]{}]/g)) {
    depth = Math.max(0, depth + ('[{'.includes(bracket) ? 1 : -1));
    if (depth > MAX_DEPTH) return true;
  }
  return new RegExp(`^ *([-?:] +){${MAX_DEPTH}}`, 'm').test(text);
}

/** Parses a file whose top level is a mapping of some of `keys`. */
export function readYaml(text: string, fileName: string, keys: readonly string[] = []): YamlFile {
  if (text.length > MAX_CHARACTERS || nestsTooDeeply(text)) {
    const limits = `${MAX_CHARACTERS} characters or ${MAX_DEPTH} levels of nesting`;
    throw new InputError(`${fileName} has over ${limits}. Describe lines that are alike with count.`);
  }
  const lineCounter = new LineCounter();
  const document = parseDocument(tidyText(text, keys), {
    lineCounter,
    schema: 'failsafe',
    merge: true,
    uniqueKeys: false,
    prettyErrors: false,
    logLevel: 'error',
  });
  const errorAtOffset = (offset: number, message: string): InputError =>
    new InputError(`${fileName}, line ${Math.max(1, lineCounter.linePos(offset).line)}: ${shortened(message)}`);
  const [error] = document.errors;
  if (error) throw errorAtOffset(error.pos[0], `this is not valid YAML. ${error.message}.`);
  const comma = mendDecimalCommas(document);
  if (comma !== undefined) {
    throw errorAtOffset(comma, 'a comma in this list may be a decimal one. Write a point, or a space after the comma.');
  }
  const values = inlineAliases(document.contents, (node, message) => {
    throw errorAtOffset(node.range?.[0] ?? 0, message);
  });
  let value: unknown;
  try {
    // The round trip through JSON leaves only mappings, lists and strings.
    value = JSON.parse(JSON.stringify(document.toJS()));
  } catch (error) {
    throw new InputError(`${fileName} has a merge key that cannot be followed. ${messageOf(error).split('\n')[0]}.`);
  }
  if (!isMapping(value)) throw errorAtOffset(0, 'there are no settings. Give keys such as profile and lines.');
  return {
    value,
    values,
    errorAt: (path, message) =>
      errorAtOffset(offsetOf(document, path), `${formatPath(path) || 'the file'}: ${message}`),
  };
}

type Issue = z.core.$ZodIssue;

const KINDS: Record<string, string> = {
  string: 'a value',
  object: 'a mapping of keys',
  array: 'a list',
  tuple: 'a list',
};

/** In a union, the branch of the value's own kind (text, list or mapping) knows best what is wrong. */
function explain(issue: Issue): [Path, string] {
  const issues = issue.code === 'invalid_union' ? issue.errors.map(([first]) => first) : [issue];
  const wrongKind = issues
    .filter((each) => each.code === 'invalid_type')
    .filter((each) => each === issue || each.path.length === 0);
  const telling = issues.find((each) => !(wrongKind as Issue[]).includes(each));
  if (telling === issue) return [issue.path, issue.message];
  if (telling === undefined)
    return [issue.path, `this must be ${wrongKind.map(({ expected }) => KINDS[expected]).join(' or ')}.`];
  const [rest, message] = explain(telling);
  return [[...issue.path, ...rest], message];
}

/** What a schema makes of a file, or an error at its first fault. */
export function readWith<Output>(schema: z.ZodType<Output>, file: YamlFile): Output {
  const result = schema.safeParse(file.value);
  if (result.success) return result.data;
  throw file.errorAt(...explain(result.error.issues[0]));
}
