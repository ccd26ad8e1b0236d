// Mends what people type that YAML would refuse or misread.
import { type Document, isScalar, type Scalar, visit } from 'yaml';
import { findName } from './names.js';

/** Turns a title into a comment: a first line with no colon, unless it may be one of `keys` that has lost its own. */
function withoutTitle(text: string, keys: readonly string[]): string {
  return text.replace(/^(\s*)([\p{L}\d][^:\n]*\n)/u, (line, blank: string, title: string) => {
    const words = title.trim().split(/[\s=]+/);
    const isSetting = words.length <= 3 && (/^\p{Ll}/u.test(title) || findName(words[0], keys));
    return isSetting ? line : `${blank}# ${title}`;
  });
}

/** The text to parse. Its lines keep their numbers. */
export function tidyText(text: string, keys: readonly string[]): string {
  const plain = text
    .replace(/^\uFEFF/, '')
    .replace(/\r\n?/g, '\n')
    .replace(/[\u00a0\u202f]/g, ' ')
    .replace(/^```\w*$/gm, '');
  return withoutTitle(plain, keys);
}

function isPlain(node: unknown): node is Scalar.Parsed & { value: string } {
  return isScalar(node) && node.type === 'PLAIN';
}

/** Whether only a comma parts two digits, as in 2,5. */
function areOneNumber(left: unknown, right: unknown): boolean {
  if (!isPlain(left) || !isPlain(right)) return false;
  return left.range[1] + 1 === right.range[0] && /\d$/.test(left.value) && /^\d/.test(right.value);
}

/**
 * Inside braces and brackets a decimal comma ends the value. This joins `{length: 2,5 km}` again, and returns where a
 * list has a comma that could be either, as in `[0,5 dB]` but not in `[0,5,10]`.
 */
export function mendDecimalCommas(document: Document): number | undefined {
  let doubtful: number | undefined;
  visit(document, {
    Map(_, map) {
      for (let i = map.items.length - 1; i > 0; i--) {
        const [{ value: left }, { key: right, value }] = [map.items[i - 1], map.items[i]];
        if (value !== null || !areOneNumber(left, right)) continue;
        (left as Scalar).value += `,${right}`;
        map.items.splice(i, 1);
      }
    },
    Seq(_, { items }) {
      const joined = items.filter((item, i) => areOneNumber(items[i - 1], item)) as Scalar.Parsed[];
      const isTightList = joined.length === items.length - 1 && joined.every(({ source }) => !isNaN(Number(source)));
      if (!isTightList) doubtful ??= joined[0]?.range[0];
    },
  });
  return doubtful;
}
