// Settings as a binder file spells them.
import type { Dpbo, Upbo } from '../channels/back-off.js';
import type { Spectrum } from '../channels/spectrum.js';
import { UPBO_BANDS } from '../channels/yaml/back-off-keys.js';
import type { BackOffChoice } from './choose.js';

function withUnit(value: number | undefined, unit: string, scale = 1): string | undefined {
  return value === undefined ? undefined : `${Number((value * scale).toPrecision(12))}${unit}`;
}

function spectrumKeys(spectrum?: Spectrum): unknown {
  if (typeof spectrum !== 'object') return withUnit(spectrum, ' dBm/Hz');
  return spectrum.map(([hz, level]) => [withUnit(hz, ' kHz', 1e-3), withUnit(level, ' dBm/Hz')]);
}

function upboKeys({ bands, kl0Db }: Upbo): object {
  const named = bands.map((band, i) => [
    UPBO_BANDS[i],
    band && { a: band.a, b: band.b, 'kl0-ref': withUnit(band.kl0RefDb, ' dB') },
  ]);
  return { ...Object.fromEntries(named), kl0: withUnit(kl0Db, ' dB') };
}

function dpboKeys({ eselDb, eselShare = 1, cableModel, epsdDbmPerHz, musDbmPerHz, fminHz, fmaxHz }: Dpbo): object {
  return {
    esel: withUnit(eselDb, ' dB') ?? withUnit(eselShare, '%', 100),
    mus: withUnit(musDbmPerHz, ' dBm/Hz'),
    fmin: withUnit(fminHz, ' kHz', 1e-3),
    fmax: withUnit(fmaxHz, ' kHz', 1e-3),
    'cable-model': cableModel,
    epsd: spectrumKeys(epsdDbmPerHz),
  };
}

/** The key that holds a choice, and its value. */
export function keyOf({ direction, upbo, dpbo }: BackOffChoice): [key: string, value: unknown] {
  return direction === 'up' ? ['upbo', upbo ? upboKeys(upbo) : 'off'] : ['dpbo', dpbo ? dpboKeys(dpbo) : 'off'];
}
