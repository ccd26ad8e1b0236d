// Which profiles a DSLAM gets for a binder, and which lines share each.
import { InputError } from '../../model/errors.js';
import { cabinetMask, dpboOf } from '../channels/back-off.js';
import type { Binder, Line } from '../channels/binder.js';
import { encodeDpbo, encodeMask, encodeUpbo, type Entry, kindOf, type PortProfile } from '../channels/ports/codes.js';
import { type Mask, type Rules, rulesOf } from '../channels/ports/rules.js';
import { systemOf } from '../channels/ports/systems.js';
import type { MaskGroup } from './port.js';

function rulesOfLine(line: Line, binder: Binder): Rules {
  const profile = line.profile ?? binder.profile;
  const { technology = 'adsl' } = profile;
  const rules = rulesOf(technology === 'adsl' ? 'adsl2+' : technology, profile.direction, profile.belowMaskDb ?? 0);
  const indices = profile.bands.flat().map((tone) => (tone * profile.toneSpacingHz) / rules.unitHz);
  const [least, most] = rules.standard === 'gfast' ? [40, rules.lastIndex - 1] : [1, rules.lastIndex];
  if (
    Number.isInteger(profile.toneSpacingHz / rules.unitHz) &&
    indices.every((index) => index >= least && index <= most)
  )
    return rules;
  throw new InputError(
    `The tones of ${line.name} are not among ${rules.standard}'s sub-carriers ${least} to ${most}, ${rules.unitHz} Hz apart. ` +
      "Leave out the file's own tones or tone-spacing.",
  );
}

function isControlled({ fixed = false, isOurs = true }: Line): boolean {
  return fixed === false && isOurs;
}

/** A mask stays under the DPBO of all its lines, so that it protects the exchange's lines even if it is loaded alone. */
function dpboCeiling(binder: Binder, lines: number[]): MaskGroup['ceilingAt'] {
  const settings = binder.backOffBinds === false ? [] : lines.flatMap((n) => dpboOf(binder, binder.lines[n]) ?? []);
  const masks = settings.map((dpbo) => cabinetMask(dpbo, binder.profile.toneSpacingHz));
  return (hz) => Math.min(...masks.map((maskAt) => maskAt(hz)));
}

/** The lines that share each mask. Lines that are kept as they are get none. */
export function maskGroups(binder: Binder, per: 'line' | 'group', isKept: readonly boolean[]): MaskGroup[] {
  const members = new Map<string, number[]>();
  binder.lines.forEach((line, n) => {
    if (!isControlled(line) || isKept[n]) return;
    const key = JSON.stringify([per === 'group' ? line.group : line.name, line.profile?.name]);
    members.set(key, [...(members.get(key) ?? []), n]);
  });
  return Array.from(members.values(), (lines) => ({
    lines,
    rules: rulesOfLine(binder.lines[lines[0]], binder),
    ceilingAt: dpboCeiling(binder, lines),
  }));
}

/** Profiles are named for their kind until `joinProfiles` numbers them. */
export function maskProfile(binder: Binder, { lines, rules }: MaskGroup, mask: Mask): PortProfile {
  const { profile = binder.profile } = binder.lines[lines[0]];
  return {
    name: 'mask',
    standard: rules.standard,
    system: systemOf(profile, rules.standard),
    lines: lines.map((n) => binder.lines[n].name),
    entries: encodeMask(mask, rules),
  };
}

/** One for each line that has back-off in the binder's direction. */
export function backOffProfiles(binder: Binder): PortProfile[] {
  return binder.lines.filter(isControlled).flatMap((line) => {
    const { direction, upboBands = [] } = line.profile ?? binder.profile;
    const { standard } = rulesOfLine(line, binder);
    const dpbo = dpboOf(binder, line);
    let entries: Entry[] = [];
    if (dpbo && standard !== 'gfast') entries = encodeDpbo(dpbo, standard);
    if (binder.upbo && direction === 'up') entries = encodeUpbo(binder.upbo, upboBands.length, standard);
    const name = direction === 'up' ? 'upbo' : 'dpbo';
    return entries.length > 0 ? { name, standard, lines: [line.name], entries } : [];
  });
}

/** Joins the two directions of each mask, lets lines with equal back-off share it, and numbers each kind. Masks come first. */
export function joinProfiles(parts: PortProfile[]): PortProfile[] {
  const joined = new Map<string, PortProfile>();
  const counts: Record<string, number> = {};
  const isMask = (part: PortProfile): boolean => kindOf(part) === 'mask';
  for (const part of [...parts.filter(isMask), ...parts.filter((each) => !isMask(each))]) {
    const { name, standard, lines, entries } = part;
    const key = JSON.stringify([name, standard, isMask(part) ? lines : entries]);
    const known = joined.get(key);
    if (!known) joined.set(key, { ...part, name: `${name}-${(counts[name] = (counts[name] ?? 0) + 1)}` });
    else if (isMask(part)) known.entries = [...known.entries, ...entries];
    else known.lines = [...known.lines, ...lines];
  }
  return [...joined.values()];
}
