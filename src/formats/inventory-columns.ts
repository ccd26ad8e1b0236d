// The names that people give the columns of an inventory.

// prettier-ignore
export const FIELDS = [
  'id', 'binder', 'length', 'attenuation', 'gauge', 'material', 'tap', 'coils', 'offset',
  'tier', 'tier-up', 'profile', 'vectoring',
] as const;
export type Field = (typeof FIELDS)[number];

export interface Column {
  at: number;
  heading: string;
  /** As `parseQuantity` spells it. */
  unit?: string;
}

/** Each field's columns, the likeliest first. */
export type Columns = Partial<Record<Field, Column[]>>;

const NUMBER = '(id|no|nr|num|number|name|ref|code)?';
const BINDER = '(binder|bindergroup|bundle|b(ue?)ndel)';
const TIER =
  '(current|present|sold|service|contracted|subscribed)?(tier|speed|rate|plan|package|product|service|tarif+)';
const either = (way: string): string => `(${way})${TIER}|${TIER}(${way})|${way}`;

/** Headings in lower case with letters and digits only, and without their unit. Earlier patterns are likelier. */
const HEADINGS: Record<Field, string[]> = {
  id: [
    `id|(line|loop|circuit)${NUMBER}|leitung|ligne|linea`,
    `(subscriber|customer|port|pair|phone|telephone)${NUMBER}|serviceid|name`,
  ],
  binder: [
    `(${BINDER}|cabinet|cab|dslam|node|pcp|dpu|kvz|armoire)${NUMBER}|cable(id|no|number)`,
    `group|site|(exchange|co|centraloffice|wirecenter|clli|nra|hvt|central)${NUMBER}`,
  ],
  length: [
    '(line|loop|cable|copper|pair|total)?(length|len)|(leitungs)?la?e?nge|longueur|longitud',
    '(loop)?dist(ance)?',
  ],
  attenuation: [
    '(down|downstream|ds)?(line|loop|insertion)?(att|attn|atten|attenuation|loss|latn|affaiblissement|da?e?mpfung|atenuacion)' +
      '(down|downstream|ds|theorique)?(db)?((at|a|bei)?\\d+[km]hz)?',
    'kl0|electricallength',
  ],
  gauge: ['(wire|cable|conductor)?(gauge|gage|diameter)|(cable|wire)type|awg|durchmesser|calibre', 'cable|wire'],
  material: ['(wire|cable|conductor)?(material|metal)'],
  tap: ['(total)?(bridged?)?taps?(length|len)?|bt(length)?'],
  coils: ['load(ing)?coils?(count)?|loaded'],
  offset: ['(cabinet)?offset'],
  tier: [either('down|downstream|download|ds|dl'), `${TIER}|(min|minimum|target)(rate|speed)`],
  'tier-up': [either('up|upstream|upload|us|ul')],
  profile: ['(dsl|vdsl2?|line)?profile?', 'technology'],
  vectoring: ['vector(ing|ed)?(group)?'],
};

const LENGTH_UNITS = { km: 'km|kilomet(?:er|re)s?', kft: 'kft|kf|kilofeet', ft: 'ft|feet|foot', m: 'm|met(?:er|re)s?' };
const RATE_UNITS = Object.fromEntries(
  ['k', 'M', 'G', ''].map((prefix) => [`${prefix}bit/s`, `${prefix}(?:bits?|bitp?s|bps${prefix && '|bs'})`]),
);
const UNITS: Partial<Record<Field, Record<string, string>>> = {
  length: LENGTH_UNITS,
  attenuation: { dB: 'db' },
  tap: LENGTH_UNITS,
  offset: LENGTH_UNITS,
  gauge: { mm: 'mm', awg: 'awg' },
  tier: RATE_UNITS,
  'tier-up': RATE_UNITS,
};

export function bareHeading(heading: string): string {
  return heading
    .slice(0, 200)
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

const compiled = new Map<string, RegExp>();

function matches(pattern: string, bare: string): boolean {
  if (!compiled.has(pattern)) compiled.set(pattern, new RegExp(`^(?:${pattern})$`, 'i'));
  return compiled.get(pattern)!.test(bare);
}

/** The unit that a word names, such as "feet" or "[Mbps]", if it is one of the field's. */
export function unitNamed(field: Field, word: string): string | undefined {
  if (/B(\/s|ps)/.test(word) && /[a-z]/.test(word)) return undefined;
  return Object.entries(UNITS[field] ?? {}).find(([, pattern]) => matches(pattern, bareHeading(word)))?.[0];
}

/** The unit that a heading of the user's own choice ends in. */
export function unitAtEnd(field: Field, heading: string): string | undefined {
  return unitNamed(field, /[^\s_([]*$/.exec(heading.slice(-200))![0]);
}

/** Whether a heading is that of single binders, and not of cabinets or cables that may hold several. */
export function namesBinders(heading: string): boolean {
  return matches(BINDER + NUMBER, bareHeading(heading));
}

function columnIf(field: Field, pattern: string, heading: string, at: number): Column[] {
  const bare = bareHeading(heading);
  if (!/\p{L}/u.test(bare)) return [];
  const units = Object.entries(UNITS[field] ?? {});
  const unit = units.find(([, spelling]) => matches(`(?:${pattern})(?:in)?(?:${spelling})`, bare))?.[0];
  return unit || matches(pattern, bare) ? [{ at, heading, unit }] : [];
}

export function findColumns(headings: string[]): Columns {
  const columns: Columns = {};
  for (const field of FIELDS) {
    const found = HEADINGS[field]
      .map((pattern) => headings.flatMap((heading, at) => columnIf(field, pattern, heading, at)))
      .find((each) => each.length > 0);
    if (found) columns[field] = found;
  }
  return columns;
}

/** Whether one of a text's first lines heads the lengths of named lines. */
export function isInventory(text: string): boolean {
  return text
    .slice(0, 2 ** 12)
    .split('\n', 10)
    .some((line) => {
      const { length, attenuation, id, binder } = findColumns(line.split(/[,;\t|]/, 100));
      return (length ? (id ?? binder) : attenuation && id && binder) && !/gain|hlog|tone|freq/i.test(line);
    });
}
