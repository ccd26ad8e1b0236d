// Aliases let a short file stand for a huge one. The parser's own handling of them, and its test for repeated keys,
// take time that grows with the square of a file's width, so both are done here in one pass.
import { isAlias, isCollection, isNode, isPair, isScalar, type Node } from 'yaml';

const MAX_VALUES = 2 ** 20;
/** A longer text counts as several values. */
const CHARACTERS_PER_VALUE = 16;

type Refuse = (node: Node, message: string) => never;

/** Puts each alias's node in its place, and returns how many values the file then has. */
export function inlineAliases(root: unknown, refuse: Refuse): number {
  const anchors = new Map<string, { node: Node; isWhole: boolean; values: number }>();
  let values = 0;
  const inlined = (node: unknown): unknown => {
    if (isAlias(node)) {
      const anchor = anchors.get(node.source) ?? refuse(node, 'no anchor of this name comes before this alias.');
      if (!anchor.isWhole) refuse(node, 'this alias contains itself.');
      if ((values += anchor.values) <= MAX_VALUES) return anchor.node;
      refuse(node, `the aliases stand for over ${MAX_VALUES} values. Describe lines that are alike with count.`);
    }
    if (!isNode(node)) return node;
    const anchor = { node, isWhole: false, values: -values };
    if (node.anchor) anchors.set(node.anchor, anchor);
    values += 1 + (isScalar(node) ? Math.floor(String(node.value).length / CHARACTERS_PER_VALUE) : 0);
    const keys = new Set<unknown>();
    (isCollection(node) ? (node.items as unknown[]) : []).forEach((item, i, items) => {
      if (!isPair(item)) return void (items[i] = inlined(item));
      const key = (item.key = inlined(item.key));
      if (isCollection(key)) refuse(key, 'a key must be a name.');
      if (isScalar(key) && keys.size === keys.add(key.value).size) refuse(key, 'this key is given twice. Keep one.');
      item.value = inlined(item.value);
    });
    Object.assign(anchor, { isWhole: true, values: anchor.values + values });
    return node;
  };
  inlined(root);
  return values;
}
