import { isMap, isNode, parseDocument, stringify } from 'yaml';
import { findName } from './names.js';
import { tidyText } from './typed-text.js';

/** The text of a valid binder or study file with a top-level key set. All else stays as it was typed, comments too. */
export function withKey(written: string, key: string, value: string): string {
  const text = tidyText(written, []);
  const { contents } = parseDocument(text, { schema: 'failsafe', uniqueKeys: false, logLevel: 'silent' });
  if (!isMap(contents)) throw new Error('The file has no keys.');
  const pairOf = (name: string): (typeof contents.items)[number] | undefined =>
    contents.items.find((pair) => findName(String(pair.key), [name]));
  const present = pairOf(key);
  const from = (present ?? pairOf('lines') ?? contents.items[0]).key.range[0];
  if (present && isNode(present.value)) {
    const to = text.slice(0, present.value.range[1]).trimEnd().length;
    return `${text.slice(0, from)}${key}: ${value}${text.slice(to)}`;
  }
  const indent = text.slice(text.lastIndexOf('\n', from) + 1, from);
  return `${text.slice(0, from)}${key}: ${value}${contents.flow ? ', ' : `\n${indent}`}${text.slice(from)}`;
}

/** A value as YAML on one line. The readers take every scalar as text, so none needs quotes to stay text. */
export function inFlowStyle(value: unknown): string {
  const texts = JSON.parse(JSON.stringify(value, (_, part) => (typeof part === 'number' ? String(part) : part)));
  return stringify(texts, { schema: 'failsafe', collectionStyle: 'flow', lineWidth: 0 }).trim();
}
