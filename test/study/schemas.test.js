// The files in schemas/ are made from the readers' own schemas. Rewrite them with: npx vitest run schemas --update
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { z } from 'zod';
import { binderSchema } from '../../src/dsl/channels/binder-file.js';
import { dslStudySchema, wirelessStudySchema } from '../../src/study/study-file.js';
import { root } from '../support/cli.js';

const READERS = { binder: binderSchema(), study: z.union([dslStudySchema(), wirelessStudySchema()]) };
const schemaPath = (kind) => join(root, 'schemas', `${kind}.schema.json`);
const published = (kind) => z.fromJSONSchema(JSON.parse(readFileSync(schemaPath(kind), 'utf8')));

/** Each field has a distribution in its own units, but to an editor they are all alike. */
function withOneDistribution(schema) {
  let distribution;
  const text = JSON.stringify(schema, (_, node) => {
    if (!node?.properties?.uniform) return node;
    if (node.properties.min.type !== 'integer') distribution = node;
    return { $ref: '#/definitions/distribution' };
  });
  return { ...JSON.parse(text), definitions: distribution && { distribution } };
}

test.each(Object.keys(READERS))('the published %s schema is that of the reader', async (kind) => {
  const schema = withOneDistribution(z.toJSONSchema(READERS[kind], { io: 'input', target: 'draft-7' }));
  const style = { ...(await resolveConfig(schemaPath(kind))), parser: 'json' };
  const text = await format(JSON.stringify({ title: `fipdb ${kind} file`, ...schema }), style);
  await expect(text).toMatchFileSnapshot(schemaPath(kind));
});

test.each(readdirSync(join(root, 'examples')).filter((name) => name.endsWith('.yaml')))(
  'an editor accepts %s, and marks a wrong key in it',
  (name) => {
    const text = readFileSync(join(root, 'examples', name), 'utf8');
    const schema = published(/(\w+)\.schema\.json/.exec(text)[1]);
    expect(schema.safeParse(parse(text)).error).toBeUndefined();
    expect(schema.safeParse({ ...parse(text), noize: '-140 dBm/Hz' }).success).toBe(false);
  },
);
