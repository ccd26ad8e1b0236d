// The replies of Lantiq's dsl_cpe_pipe to g997dhlogg and g997dqlng: `name=value` words, and then nData="(group,code) …".
import { InputError } from '../../model/errors.js';
import type { Note } from '../variable.js';
import { CODES, type Direction, DSL_SPACINGS_HZ, HOW_TO_SAVE, MOST_TONES, type Quantity } from './dump.js';
import type { GroupedDump, Groups } from './groups.js';

interface Reply {
  /** What stands before the data, in lower case. */
  head: string;
  /** Absent if the closing quote is. */
  data?: string;
  /** The command, if the capture shows it, or else the reply's own nFormat. */
  subject: string;
}

const DIRECTION_CODES = { up: 0, down: 1 };

function repliesOf(text: string): Reply[] {
  const parts = text.toLowerCase().split(/\bnreturn\s*=/);
  return parts.slice(1).map((part, i) => {
    const [head, rest = ''] = part.split(/\bndata\s*=\s*"/, 2);
    const format = /\bnformat\s*=\s*\S+/.exec(head)?.[0] ?? '';
    const command =
      parts[i]
        .slice(-200)
        .match(/g997\w+/g)
        ?.at(-1) ?? '';
    const end = rest.indexOf('"');
    return {
      head,
      data: end < 0 ? undefined : rest.slice(0, end),
      subject: `${format} ${/hlog|qln|snr/.test(format) ? '' : command}`,
    };
  });
}

function valueOf({ head }: Reply, name: string): number {
  return Number(new RegExp(`\\b${name}\\s*=\\s*(\\d+)`).exec(head)?.[1]);
}

function readTable(replies: Reply[], quantity: Quantity, direction: Direction, note: Note): Groups {
  const code = DIRECTION_CODES[direction];
  const what = `${direction}stream ${quantity}`;
  const reply = replies.findLast(
    (each) =>
      each.subject.includes(quantity.toLowerCase()) && valueOf(each, 'ndirection') === code && !/^\s*-/.test(each.head),
  );
  if (!reply) throw new InputError(`The dump has no ${what}, which has nDirection=${code}. ${HOW_TO_SAVE}`);
  const [groupSize, count] = [valueOf(reply, 'ngroupsize'), valueOf(reply, 'nnumdata')];
  if (reply.data === undefined) throw new InputError(`The ${what} is cut short. Save all of the dump again.`);
  if (!(groupSize >= 1 && groupSize * Math.max(1, count) <= MOST_TONES)) {
    throw new InputError(`The ${what} needs an nGroupSize and an nNumData that give at most ${MOST_TONES} tones.`);
  }
  const { none, decode } = CODES[quantity];
  const isHex = /\(hex\)\)/.test(reply.subject);
  const codes = Array<number>(count).fill(NaN);
  for (const [entry, group, digits] of reply.data.matchAll(/\(\s*(\d+)\s*,\s*(\w+)\s*\)|\S+/g)) {
    const value = Number(isHex ? `0x${digits?.replace('0x', '')}` : digits);
    if (!(value <= none) || !Number.isNaN(codes[Number(group)])) {
      throw new InputError(
        `The ${what} has "${entry.slice(0, 60)}". Each entry is (group,code), with each of ${count} groups once and codes up to ${none}.`,
      );
    }
    codes[Number(group)] = value;
  }
  // Some firmware answers with zeros when it has not measured.
  if (codes.every((value) => value === 0)) return { levels: [], size: groupSize };
  const missing = codes.filter(Number.isNaN).length;
  if (missing > 0) note(`The ${what} lacks ${missing} of its ${count} groups, whose tones are dead.`);
  return { levels: codes.map((value) => (value === none ? NaN : decode(value))), size: groupSize };
}

export function readLantiq(text: string, direction: Direction, note: Note): GroupedDump {
  const replies = repliesOf(text);
  return {
    groups: { Hlog: readTable(replies, 'Hlog', direction, note), QLN: readTable(replies, 'QLN', direction, note) },
    spacingsHz: DSL_SPACINGS_HZ,
  };
}
