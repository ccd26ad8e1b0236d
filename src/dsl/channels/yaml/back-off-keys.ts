// The ranges are those of the Broadband Forum's YANG modules.
import * as z from 'zod';
import { DBM_PER_HZ, PLAIN } from '../../../formats/quantities.js';
import { InputError } from '../../../model/errors.js';
import { DEFAULT_DPBO, type Dpbo, MOST_ESEL_DB, type Upbo, UPBO_RANGES, type UpboBand } from '../back-off.js';
import {
  breakpoints,
  decibels,
  DENSITY,
  FREQUENCY,
  mapping,
  optional,
  quantity,
  readMeasure,
  readPercentage,
  readSwitch,
  reject,
  scalar,
} from './fields.js';

export const UPBO_BANDS = ['us1', 'us2', 'us3'] as const;

const LEVEL = { '': 1, 'dBm/Hz': 1, dB: 1 };
const a = quantity({ units: LEVEL, ...UPBO_RANGES.a }).describe('A line aims to arrive at -a - b·√f dBm/Hz, f in MHz.');
const b = quantity({ units: LEVEL, ...UPBO_RANGES.b });
const kl0Ref = optional(quantity(decibels(1.8, 63.5)), 'For equalised FEXT: shorter lines than this send more.');

function upboBand(keys: { a: number; b: number; 'kl0-ref'?: number }): UpboBand {
  return { a: keys.a, b: keys.b, kl0RefDb: keys['kl0-ref'] };
}

const band = mapping({ a, b, 'kl0-ref': kl0Ref }).transform(upboBand).optional();

export const upbo = z.union([
  scalar((written) => {
    if (readSwitch(written) === false) return undefined;
    throw new InputError(`"${written}" is no setting. Give off, or such as { us1: { a: 47.3, b: 21.14 } }.`);
  }),
  mapping({
    a: a.optional(),
    b: b.optional(),
    'kl0-ref': kl0Ref,
    us1: band,
    us2: band,
    us3: band,
    kl0: optional(quantity(decibels(0, 128)), 'Forces the electrical length. Default: each line estimates its own.'),
  }).transform((keys, context): Upbo => {
    const { a, b } = keys;
    const common = a === undefined || b === undefined ? undefined : upboBand({ ...keys, a, b });
    const bands = UPBO_BANDS.map((name) => keys[name] ?? common);
    if (common || (bands.some(Boolean) && (a ?? b ?? keys['kl0-ref']) === undefined)) return { bands, kl0Db: keys.kl0 };
    return reject(context, 'give both a and b, here for every band or under us1, us2 and us3.');
  }),
]);

const esel = scalar((written): Dpbo =>
  written.endsWith('%')
    ? { eselShare: readPercentage(written, 0, 400) }
    : { eselDb: readMeasure(written, decibels(0, MOST_ESEL_DB)) },
);

const coefficient = quantity({ units: PLAIN, least: -1, most: 1.5 });

export const dpbo = z.union([
  scalar((written): Dpbo | undefined => {
    const isOn = readSwitch(written);
    if (isOn === undefined)
      throw new InputError(`"${written}" is no setting. Give on, off, or such as { esel: 25 dB }.`);
    return isOn ? {} : undefined;
  }),
  mapping({
    esel: optional(esel, "The loss from the exchange at 1 MHz: in dB, or as a share of the cable's. Default 100%."),
    'cable-model': optional(
      mapping({ a: coefficient, b: coefficient, c: coefficient }),
      "The loss is esel·(a + b·√f + c·f), f in MHz. Default: fitted to the file's cable.",
    ),
    epsd: optional(z.union([quantity(DENSITY), breakpoints]), "The exchange's mask. Default: that of ADSL2+."),
    mus: optional(
      quantity({ units: DBM_PER_HZ, least: -127.5, most: 0 }),
      'The weakest usable signal. Default -101.5 dBm/Hz.',
    ),
    fmin: optional(quantity({ ...FREQUENCY, most: 2048 * 4312.5 }), 'Default 138 kHz.'),
    fmax: optional(quantity({ ...FREQUENCY, most: 8191 * 4312.5 }), 'Default 2208 kHz.'),
  }).transform((keys, context): Dpbo => {
    const { fmin = DEFAULT_DPBO.fminHz, fmax = DEFAULT_DPBO.fmaxHz } = keys;
    if (fmin >= fmax) return reject(context, 'fmin and fmax leave nothing to shape. Put fmax above fmin.');
    return {
      ...keys.esel,
      cableModel: keys['cable-model'],
      epsdDbmPerHz: keys.epsd,
      musDbmPerHz: keys.mus,
      fminHz: keys.fmin,
      fmaxHz: keys.fmax,
    };
  }),
]);
