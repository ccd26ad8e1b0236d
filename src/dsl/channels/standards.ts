// The profiles and defaults of binder files. docs/binders.md says which figures are sourced and which recalled.
import type { Crosstalk } from './binder-gain.js';
import { type Band, type Direction, intersectBands, type Profile, PROFILES } from './profiles.js';
import type { Breakpoint } from './spectrum.js';

/** Whether the lowest frequencies are left to a telephone or to ISDN. */
export const BAND_PLANS = ['pots', 'isdn'] as const;
export type BandPlan = (typeof BAND_PLANS)[number];

/** Of uncoded QAM at a bit error rate of 1e-7. */
const UNCODED_GAP_DB = 9.75;
const TEMPLATE_BELOW_MASK_DB = 3.5;

/** The share of the bits on the line that framing and check bytes leave, with retransmission or on a fast path. */
export const DEFAULT_EFFICIENCY = 0.92;

export function gapOf(marginDb = 6, codingGainDb = 3): number {
  return UNCODED_GAP_DB + marginDb - codingGainDb;
}

/** In the worst case, which 1% of binders exceed, n equal disturbers give n^0.6 times the crosstalk of one. */
export const CROSSTALK_MODELS = {
  typical: { meanDb: -15, spreadDb: 6 },
  'worst-case': { meanDb: 0, spreadDb: 0, sumExponent: 0.6 },
} satisfies Record<string, Crosstalk>;

/** A G.fast frame: how many symbols it lasts, and how many go down. One more is lost in turning round. */
export interface Frame {
  symbols: number;
  down: number;
}

export const DEFAULT_FRAME: Frame = { symbols: 36, down: 28 };

export function timeShare({ symbols, down }: Frame, direction: Direction): number {
  return (direction === 'down' ? down : symbols - 1 - down) / symbols;
}

type Standard = (plan: BandPlan) => Record<Direction, Profile>;

const ADSL_PLANS: Record<BandPlan, { up: Band; firstDown: number; upDbm: number }> = {
  pots: { up: [6, 31], firstDown: 33, upDbm: 12.5 },
  isdn: { up: [33, 63], firstDown: 64, upDbm: 13.3 },
};

function adsl(name: 'adsl' | 'adsl2+', downDbm: number, downBitPerS: number, upBitPerS: number): Standard {
  const { down, up } = PROFILES[name];
  const common = { technology: 'adsl', belowMaskDb: TEMPLATE_BELOW_MASK_DB } as const;
  return (plan) => {
    const { up: upBand, firstDown, upDbm } = ADSL_PLANS[plan];
    const bands: Band[] = [[firstDown, down.bands[0][1]]];
    return {
      down: { ...down, ...common, bands, budgetDbm: downDbm, ceilingBitPerS: downBitPerS },
      up: { ...up, ...common, bands: [upBand], budgetDbm: upDbm, ceilingBitPerS: upBitPerS },
    };
  };
}

/** The bands of a VDSL2 profile. `us0` and the first tone of DS1 depend on the band plan. */
interface VdslBands {
  down: Band[];
  up: Band[];
  plans: Record<BandPlan, { us0: Band[]; firstDown: number }>;
}

// prettier-ignore
const PLAN_998: Omit<VdslBands, 'down'> = {
  up: [[870, 1205], [1971, 2782]],
  plans: { pots: { us0: [[7, 32]], firstDown: 33 }, isdn: { us0: [[28, 63]], firstDown: 64 } },
};

// prettier-ignore
const VDSL_BANDS = {
  '8': { ...PLAN_998, down: [[1, 869], [1206, 1971]], up: [[870, 1205]] },
  '12a': { ...PLAN_998, down: [[1, 869], [1206, 1970]] },
  '12b': { ...PLAN_998, down: [[1, 869], [1206, 1970]], plans: { pots: { us0: [], firstDown: 33 }, isdn: { us0: [], firstDown: 64 } } },
  '17a': { ...PLAN_998, down: [[1, 869], [1206, 1970], [2783, 4095]] },
  '35b': { ...PLAN_998, down: [[1, 869], [1206, 1970], [2783, 8191]] },
  '30a': {
    down: [[1, 434], [603, 985], [1392, 2885]],
    up: [[435, 602], [986, 1391], [2886, 3478]],
    plans: { pots: { us0: [], firstDown: 17 }, isdn: { us0: [], firstDown: 32 } },
  },
} satisfies Record<string, VdslBands>;

function vdsl2({ down, up, plans }: VdslBands, downward: Partial<Profile> = {}, both: Partial<Profile> = {}): Standard {
  const base = PROFILES['vdsl2-17a'];
  const common = { technology: 'vdsl2', belowMaskDb: TEMPLATE_BELOW_MASK_DB, ...both } as const;
  return (plan) => {
    const { us0, firstDown } = plans[plan];
    return {
      down: { ...base.down, ...common, bands: intersectBands(down, [[firstDown, Infinity]]), ...downward },
      up: { ...base.up, ...common, bands: [...us0, ...up], upboBands: up },
    };
  };
}

// prettier-ignore
const MASK_35B: Breakpoint[] = [...(PROFILES['vdsl2-17a'].down.maskDbmPerHz as Breakpoint[]), [30e6, -56.5], [30e6, -73]];

function gfast(name: 'gfast-106a' | 'gfast-212a', budgetDbm: number): Standard {
  const { down, up } = PROFILES[name];
  const common = { technology: 'gfast', belowMaskDb: 0, budgetDbm } as const;
  return () => ({ down: { ...down, ...common }, up: { ...up, ...common, upboBands: up.bands } });
}

const STANDARDS = {
  adsl: adsl('adsl', 19.9, 8e6, 1e6),
  adsl2: adsl('adsl', 19.9, 12e6, 1.3e6),
  'adsl2+': adsl('adsl2+', 20.4, 24e6, 1.4e6),
  'vdsl2-8a': vdsl2(VDSL_BANDS['8'], { budgetDbm: 17.5 }),
  'vdsl2-8b': vdsl2(VDSL_BANDS['8'], { budgetDbm: 20.5 }),
  'vdsl2-8c': vdsl2(VDSL_BANDS['8'], { budgetDbm: 11.5 }),
  'vdsl2-8d': vdsl2(VDSL_BANDS['8']),
  'vdsl2-12a': vdsl2(VDSL_BANDS['12a']),
  'vdsl2-12b': vdsl2(VDSL_BANDS['12b']),
  'vdsl2-17a': vdsl2(VDSL_BANDS['17a']),
  'vdsl2-30a': vdsl2(VDSL_BANDS['30a'], {}, { toneSpacingHz: 8625, symbolRateHz: 8000 }),
  'vdsl2-35b': vdsl2(VDSL_BANDS['35b'], { budgetDbm: 17, maskDbmPerHz: MASK_35B }),
  'gfast-106a': gfast('gfast-106a', 4),
  'gfast-106b': gfast('gfast-106a', 8),
  'gfast-212a': gfast('gfast-212a', 4),
} satisfies Record<string, Standard>;

export type StandardName = keyof typeof STANDARDS;
export const STANDARD_NAMES = Object.keys(STANDARDS) as StandardName[];

/** A profile as its standard has it, with the default overhead and split of time. */
export function standardProfile(name: StandardName, direction: Direction, plan: BandPlan = 'pots'): Profile {
  const profile = STANDARDS[name](plan)[direction];
  const time = profile.technology === 'gfast' ? timeShare(DEFAULT_FRAME, direction) : 1;
  return { ...profile, name, payloadShare: DEFAULT_EFFICIENCY * time };
}
