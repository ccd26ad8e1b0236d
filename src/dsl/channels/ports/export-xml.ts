// An export as NETCONF takes it: configuration data of the Broadband Forum's modules, and nothing else.
import type { ExportFile } from './export-file.js';
import { type Node, yangTree } from './export-json.js';

/** A list repeats its element. No value is a user's text, so none needs escapes. */
function elements(name: string, value: unknown, indent: string, attributes = ''): string {
  if (Array.isArray(value)) return value.map((item) => elements(name, item, indent)).join('');
  if (typeof value !== 'object') return `${indent}<${name}>${value}</${name}>\n`;
  const children = Object.entries(value as Node).map(([child, own]) => elements(child, own, `${indent}  `));
  return `${indent}<${name}${attributes}>\n${children.join('')}${indent}</${name}>\n`;
}

/** The modules have no place for the names of a profile's lines, so comments give them. */
export function exportXml({ profiles }: ExportFile): string {
  // A comment may not hold two hyphens in a row.
  const comments = profiles.map(
    ({ name, lines }) => `<!-- ${name}: ${JSON.stringify(lines).replace(/-(?=-)/g, '\\u002d')} -->\n`,
  );
  const containers = Object.entries(yangTree(profiles)).map(([root, node]) => {
    const [module, name] = root.split(':');
    return elements(name, node, '', ` xmlns="urn:bbf:yang:${module}"`);
  });
  return [...comments, ...containers].join('') || '<!-- Nothing is to change. -->\n';
}
