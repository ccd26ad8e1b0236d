// The settings that a search may choose from, on the grids that a DSLAM takes.
import { DEFAULT_DPBO, exchangeLossDb, MOST_ESEL_DB, UPBO_RANGES } from '../channels/back-off.js';
import { type Binder, lineBands } from '../channels/binder.js';
import { intersectBands } from '../channels/profiles.js';

/** The settings of one direction. With neither member, back-off is off. */
export type BackOff = Pick<Binder, 'upbo' | 'dpbo'>;

export interface Axis {
  least: number;
  most: number;
  /** Values are whole multiples of its reciprocal. */
  perUnit: number;
}

export interface Space {
  axes: Axis[];
  /** The settings at a point. What is not an axis stays as the binder has it. */
  settingsAt(point: readonly number[]): BackOff;
}

/** ESEL is searched up to this multiple of the cable's true loss. */
const MOST_ESEL_SHARE = 2;
const DPBO_TONE_HZ = 4312.5;
/** At the top, no signal from the exchange counts as usable. */
const MUS_AXIS: Axis = { least: -127.5, most: -36.5, perUnit: 2 };

function upstreamSpace(binders: readonly Binder[]): Space | string {
  const used = new Set<number>();
  for (const binder of binders) {
    for (const line of binder.lines) {
      (line.profile ?? binder.profile).upboBands?.forEach((band, i) => {
        if (intersectBands([band], lineBands(line, binder)).length > 0) used.add(i);
      });
    }
  }
  if (used.size === 0) return 'no line sends in a band that has upstream power back-off, as VDSL2 and G.fast do';
  const bands = [...used].sort();
  const { upbo } = binders[0];
  return {
    axes: bands.flatMap(() => [UPBO_RANGES.a, UPBO_RANGES.b].map((range) => ({ ...range, perUnit: 100 }))),
    settingsAt: (point) => ({
      upbo: {
        ...upbo,
        bands: Array.from({ length: Math.max(...bands) + 1 }, (_, i) => {
          const at = 2 * bands.indexOf(i);
          return at < 0 ? undefined : { ...upbo?.bands[i], a: point[at], b: point[at + 1] };
        }),
      },
    }),
  };
}

/** One ESEL in dB serves one cabinet. Cabinets at several distances get a share of their own loss, unless the file fixes it. */
function downstreamSpace(binders: readonly Binder[]): Space | string {
  if (binders[0].profile.technology === 'gfast') return 'G.fast has no downstream power back-off';
  if (binders.every(({ lines }) => lines.every(({ offsetM }) => offsetM === lines[0].offsetM))) {
    return 'all lines have the same offset, so downstream power back-off has none to protect';
  }
  const { dpbo } = binders[0];
  const losses = new Set(
    binders.flatMap((binder) =>
      binder.lines.filter((line) => line.offsetM > 0).map((line) => exchangeLossDb(binder, line)),
    ),
  );
  const isShare = losses.size > 1 && dpbo?.eselDb === undefined;
  const mostDb = Math.min(MOST_ESEL_DB, Math.ceil(MOST_ESEL_SHARE * [...losses].reduce((a, b) => Math.max(a, b))));
  const firstTone = Math.floor((dpbo?.fminHz ?? DEFAULT_DPBO.fminHz) / DPBO_TONE_HZ) + 1;
  const lastTone = Math.max(firstTone, Math.round(Math.max(dpbo?.fmaxHz ?? 0, DEFAULT_DPBO.fmaxHz) / DPBO_TONE_HZ));
  return {
    axes: [
      isShare ? { least: 0, most: MOST_ESEL_SHARE, perUnit: 100 } : { least: 0, most: mostDb, perUnit: 2 },
      MUS_AXIS,
      { least: firstTone, most: lastTone, perUnit: 1 },
    ],
    settingsAt: ([esel, musDbmPerHz, tone]) => ({
      dpbo: {
        ...dpbo,
        eselDb: isShare ? undefined : esel,
        eselShare: isShare ? esel : undefined,
        musDbmPerHz,
        fmaxHz: tone * DPBO_TONE_HZ,
      },
    }),
  };
}

/** The space for binders of one direction, or why they have nothing to choose. */
export function spaceOf(binders: readonly Binder[]): Space | string {
  return binders[0].profile.direction === 'up' ? upstreamSpace(binders) : downstreamSpace(binders);
}
