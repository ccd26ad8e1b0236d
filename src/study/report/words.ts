const FULL_WORDS: Record<string, string> = { 'min rate': 'minimum rate', upbo: 'UPBO', dpbo: 'DPBO' };

/** A swept key as a phrase: `lines.CO.min-rate` is "minimum rate of CO", and `links.link.count` "number of links". */
export function sweptInWords(key: string): string {
  const phrase = (parts: string[]): string =>
    parts
      .map((part) => part.replace(/[-_]/g, ' ').toLowerCase())
      .map((words) => FULL_WORDS[words] ?? words)
      .join(' ');
  const [list, entry, ...field] = key.split('.');
  const noun = /^(line|link)s$/i.exec(list)?.[1].toLowerCase();
  if (!noun || field.length === 0) return phrase(key.split('.'));
  const isAll = entry === '*' || entry === noun;
  const name = /^\d+$/.test(entry) ? `entry ${entry}` : entry;
  if (phrase(field) === 'count') return isAll ? `number of ${noun}s` : `number of ${noun}s in ${name}`;
  return `${phrase(field)} of ${isAll ? `each ${noun}` : name}`;
}
