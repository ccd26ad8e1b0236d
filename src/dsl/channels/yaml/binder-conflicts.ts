// Keys of a binder file that are each valid, yet contradict one another.
import { type Line, lineBands } from '../binder.js';
import type { Varying } from '../distribution.js';
import { DEFAULT_FRAME, standardProfile } from '../standards.js';
import type { BinderTemplate, Entry } from '../template.js';
import type { BinderKeys } from './binder-keys.js';
import { ByDirection } from './directed.js';
import type { Path } from './document.js';

export type Conflict = [message: string, ...path: Path];

type LineKeys = BinderKeys['lines'][number];

/** Sections given in feet may miss their line's length by rounding. */
const SLACK_M = 1e-6;

/** No value of these keys suits both directions, unless the two share their tones as in G.fast. */
function findUndirected(keys: BinderKeys | LineKeys, sharesTones: boolean): string | undefined {
  const names = sharesTones ? ['min-rate'] : ['min-rate', 'tones'];
  return Object.entries(keys).find(([key, value]) => names.includes(key) && !(value instanceof ByDirection))?.[0];
}

/** A conflict that holds in either direction. */
export function findFileConflict(keys: BinderKeys): Conflict | undefined {
  const { technology, upboBands = [] } = standardProfile(keys.profile, 'up');
  const { frame, upbo, direction } = keys;
  if (keys.gap !== undefined && (keys.margin ?? keys['coding-gain']) !== undefined) {
    return ['the gap already holds the margin and the coding gain. Give it or them.', 'gap'];
  }
  if (frame && technology !== 'gfast') return ['only G.fast splits time. Leave this key out.', 'frame'];
  if (frame && frame['down-symbols'] > (frame.symbols ?? DEFAULT_FRAME.symbols) - 2) {
    return ['this leaves no symbol to go up. Give at most 2 fewer than the frame has.', 'frame', 'down-symbols'];
  }
  if (keys['band-plan'] && technology === 'gfast') {
    return ['G.fast has one band. To start it above VDSL2, give such as "notches: 0-17.664 MHz".', 'band-plan'];
  }
  if (upbo && upboBands.length === 0 && !keys.lines.some(({ profile }) => profile?.startsWith('vdsl'))) {
    return ['ADSL has no upstream power back-off. Leave this key out.', 'upbo'];
  }
  if (upbo && !keys.dpbo && !direction) return ['this shapes the upstream. Add "direction: up" or "both".', 'upbo'];
  if (keys.dpbo && technology === 'gfast') return ['G.fast has no downstream power back-off. Give notches.', 'dpbo'];
  if (direction !== 'both') return undefined;
  const message = 'the file has both directions. Say which this is for, as in { down: ..., up: ... }.';
  for (const [n, each] of [keys, ...keys.lines].entries()) {
    const key = findUndirected(each, technology === 'gfast');
    if (key) return n === 0 ? [message, key] : [message, 'lines', n - 1, key];
  }
  return undefined;
}

function leastOf(value: Varying): number {
  return typeof value === 'number' ? value : value.min;
}

export function findLineConflict(
  keys: LineKeys,
  line: Entry<Line>,
  binder: Omit<BinderTemplate, 'lines'>,
): Conflict | undefined {
  const { toneSpacingHz } = binder.profile;
  if (keys.length === undefined && !keys.sections) return ['the key length is missing. Add it.'];
  if (line.profile && line.profile.toneSpacingHz !== toneSpacingHz) {
    return [`its tones are not ${toneSpacingHz} Hz apart, as the binder's are. Choose another.`, 'profile'];
  }
  if (line.vectoringGroup !== undefined && binder.cancellationDb === undefined) {
    return ['say at the top of the file how well it works, such as "cancellation: 30 dB".', 'vectoring-group'];
  }
  if (keys.measurement && line.noiseDbmPerHz !== undefined) {
    return ['the measurement already gives the noise. Keep one of the two.', 'noise'];
  }
  const shortestM = leastOf(line.lengthM);
  const sectionsM = (line.sections ?? []).reduce((sum, { lengthM }) => sum + lengthM, 0);
  if (sectionsM > shortestM + SLACK_M) {
    return [`they add up to ${sectionsM} m, and the line may be ${shortestM} m long. Shorten them.`, 'sections'];
  }
  const beyond = (line.taps ?? []).findIndex(({ atM = 0 }) => atM > shortestM + SLACK_M);
  if (beyond >= 0) {
    return [`the line may end at ${shortestM} m. Leave this out for a tap at the customer.`, 'taps', beyond, 'at'];
  }
  if (lineBands(line, binder).length > 0) return undefined;
  return [`the tones and notches leave this line none to send ${binder.profile.direction}stream. Widen them.`];
}
