import type * as z from 'zod';
import { PLAIN } from '../../../formats/quantities.js';
import type { NetworkTemplate } from '../template.js';
import { MAX_TONES } from '../users.js';
import { FADINGS, type Radio } from '../wireless.js';
import { entries, FILE_KEYS, groupEntry, modelEntry, toneSpacing, userEntry, userKeys } from './common-keys.js';
import {
  choice,
  decibels,
  DENSITY,
  LENGTH,
  limit,
  mapping,
  optional,
  POWER,
  quantity,
  wholeNumbers,
} from './fields.js';
import { drawnField } from './varying-fields.js';

const radio = mapping({
  area: quantity(LENGTH).describe('The side of the square in which the transmitters lie.'),
  tones: optional(quantity(wholeNumbers(1, MAX_TONES)), 'How many tones there are. Default 64.'),
  'tone-spacing': optional(toneSpacing, 'Also the symbol rate. Default 180 kHz.'),
  'loss-at-1m': optional(quantity(decibels(-100, 300)), 'Default 35.3 dB.'),
  'loss-exponent': optional(quantity({ units: PLAIN, least: 0, most: 10 }), 'Default 3.76.'),
  'min-distance': optional(quantity({ ...LENGTH, least: 0.01 }), 'Shorter paths count as this long. Default 5 m.'),
  shadowing: optional(quantity(decibels(0, 30)), "The standard deviation of each path's loss. Default 8 dB."),
  fading: optional(choice(FADINGS), 'Drawn for each path on each tone. Default rayleigh.'),
}).transform((keys): Radio => ({
  areaSideM: keys.area,
  tones: keys.tones ?? 64,
  toneSpacingHz: keys['tone-spacing'] ?? 180e3,
  lossAt1mDb: keys['loss-at-1m'] ?? 35.3,
  lossExponent: keys['loss-exponent'] ?? 3.76,
  minDistanceM: keys['min-distance'] ?? 5,
  shadowingDb: keys.shadowing ?? 8,
  fading: keys.fading ?? 'rayleigh',
}));

const link = mapping({
  ...userKeys(drawnField),
  mask: optional(limit(DENSITY), "Default: the file's."),
  noise: optional(drawnField(DENSITY), "Default: the file's."),
});

export const WIRELESS_KEYS = {
  ...FILE_KEYS,
  wireless: radio.describe('The area, the band and the propagation.'),
  budget: optional(quantity(POWER), "Each link's total power, in dBm or mW. Default 23 dBm, or its group's."),
  mask: optional(limit(DENSITY), 'A level in dBm/Hz. Default off.'),
  noise: optional(drawnField(DENSITY), "At each link's receiver. Default -165 dBm/Hz."),
  links: entries(link).describe('Pairs of a transmitter and a receiver.'),
};

export function networkTemplate(
  keys: z.output<z.ZodObject<typeof WIRELESS_KEYS>>,
  context: z.core.ParsePayload,
): NetworkTemplate {
  return {
    seed: keys.seed ?? 1,
    radio: keys.wireless,
    noiseDbmPerHz: keys.noise,
    gapDb: keys.gap,
    maxBitsPerTone: keys['max-bits-per-tone'],
    minRateMode: keys['min-rate-mode'],
    links: keys.links.map((link, n) => {
      const group = groupEntry(link['budget-group'], keys['group-budget'], context, 'links', n);
      return {
        ...userEntry(link),
        ...group,
        ...modelEntry(link, keys, context, 'links', n),
        budgetDbm: link.budget ?? keys.budget ?? group?.groupBudgetDbm ?? 23,
        maskDbmPerHz: link.mask ?? keys.mask,
        noiseDbmPerHz: link.noise,
      };
    }),
  };
}
