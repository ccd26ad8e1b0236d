import { InputError } from '../model/errors.js';
import type { Range } from './study.js';

/** The scenarios of a shard such as "2/8". Job arrays count from 0 or from 1, so 0/8 is another name for 8/8. */
export function shardRange(scenarios: number, shard = '1/1'): Range {
  const [index, shards] = (/^(\d{1,6})\/(\d{1,6})$/.exec(shard) ?? []).slice(1).map(Number);
  if (!(shards >= 1 && index <= shards)) {
    throw new InputError(`The shard is "${shard}". Give i/n with i from 1 to n, such as 2/8.`);
  }
  const [first, end] = [-1, 0].map((step) => Math.floor((((index || shards) + step) * scenarios) / shards));
  return { first, count: end - first };
}
