import { pow } from '../../model/pow.js';
import { type Complex, magnitude, over, phase, raise, times } from './complex.js';

/** The parametric model of telephone pairs, in SI units per km. The names are those of the published tables. */
export interface RlcgCable {
  model: 'rlcg';
  r0c: number;
  ac: number;
  l0: number;
  linf: number;
  b: number;
  fm: number;
  cinf: number;
  g0: number;
  ge: number;
}

/** The TNO/EAB model of G.fast cables, in SI units per metre. */
export interface TnoCable {
  model: 'tno';
  z0: number;
  nvf: number;
  rs0: number;
  ql: number;
  qh: number;
  qx: number;
  qy: number;
  phi: number;
  qc: number;
}

export type Cable = RlcgCable | TnoCable;

// prettier-ignore
const AWG_24: RlcgCable = { model: 'rlcg', r0c: 174.55888, ac: 0.053073481, l0: 617.29539e-6, linf: 478.97099e-6, b: 1.1529766, fm: 553760, cinf: 50e-9, g0: 234.87476e-15, ge: 1.38 };
// prettier-ignore
const AWG_26: RlcgCable = { model: 'rlcg', r0c: 286.17578, ac: 0.1476962, l0: 675.36888e-6, linf: 488.95186e-6, b: 0.92930728, fm: 806338.63, cinf: 49e-9, g0: 43e-9, ge: 0.7 };

/** The diameter of a number of the American wire gauge. */
export function millimetresOf(gauge: number): number {
  return 0.127 * pow(92, (36 - gauge) / 39);
}

/**
 * A gauge without published parameters, as 24 or 26 AWG with its whole cross-section scaled. If that has `area` times
 * the copper, then R(f) becomes R(area·f) / area and L(f) becomes L(area·f), while C and G stay the same.
 */
function scaledTo(gauge: number): RlcgCable {
  const [base, baseGauge] = gauge < 24 ? [AWG_24, 24] : [AWG_26, 26];
  const area = (millimetresOf(gauge) / millimetresOf(baseGauge)) ** 2;
  return { ...base, r0c: base.r0c / area, ac: base.ac / area ** 2, fm: base.fm / area };
}

// prettier-ignore
export const CABLES = {
  '19awg': scaledTo(19), '20awg': scaledTo(20), '21awg': scaledTo(21), '22awg': scaledTo(22), '23awg': scaledTo(23),
  '24awg': AWG_24, '25awg': scaledTo(25), '26awg': AWG_26, '27awg': scaledTo(27), '28awg': scaledTo(28),
  b05a: { model: 'tno', z0: 105.0694, nvf: 0.6976, rs0: 0.1871, ql: 1.5315, qh: 0.7415, qx: 1, qy: 0, phi: -0.2356, qc: 1.0016 },
  cat5: { model: 'tno', z0: 98, nvf: 0.690464, rs0: 0.1659, ql: 2.15, qh: 0.85945, qx: 0.5, qy: 0.722636, phi: 0.973846e-3, qc: 0 },
  t05b: { model: 'tno', z0: 132.348256, nvf: 0.675449, rs0: 0.1705, ql: 1.789725, qh: 0.725776, qx: 0.799306, qy: 1.030832, phi: 5.222e-6, qc: 0 },
  t05h: { model: 'tno', z0: 98.369783, nvf: 0.681182, rs0: 0.1708, ql: 1.7, qh: 0.65, qx: 0.777307, qy: 1.5, phi: 3.02393e-3, qc: 0 },
  t05u: { model: 'tno', z0: 125.636455, nvf: 0.729623, rs0: 0.18, ql: 1.66605, qh: 0.74, qx: 0.848761, qy: 1.207166, phi: 1.762056e-3, qc: 0 },
} satisfies Record<string, Cable>;

export type CableName = keyof typeof CABLES;

export const TERMINATION_OHMS = 100;
const LIGHT_SPEED = 3e8;
const MU_0 = 4e-7 * Math.PI;

/** A cable's series impedance and shunt admittance, per metre. */
type LineConstants = [series: Complex, shunt: Complex];

function rlcgConstants({ r0c, ac, l0, linf, b, fm, cinf, g0, ge }: RlcgCable, hz: number): LineConstants {
  const omega = 2 * Math.PI * hz;
  const x = pow(hz / fm, b);
  return [
    [pow(pow(r0c, 4) + ac * hz ** 2, 0.25) / 1000, (omega * (l0 + linf * x)) / (1 + x) / 1000],
    [(g0 * pow(hz, ge)) / 1000, (omega * cinf) / 1000],
  ];
}

function tnoConstants({ z0, nvf, rs0, ql, qh, qx, qy, phi, qc }: TnoCable, hz: number): LineConstants {
  const omega = 2 * Math.PI * hz;
  const speed = nvf * LIGHT_SPEED;
  const qs = 1 / (qh ** 2 * ql);
  const u = (omega * MU_0) / (4 * Math.PI * qh ** 2 * rs0);
  const shaping = times([0, 2 * u], over([qs ** 2, u * qy], [qs ** 2 / qx, u * qy]));
  const skin = raise([(qs * qx) ** 2 + shaping[0], shaping[1]], 0.5);
  const dielectric = raise([1, hz], (-2 * phi) / Math.PI);
  return [
    [rs0 * (1 - qs * qx + skin[0]), (omega * z0) / speed + rs0 * skin[1]],
    times([0, omega / (speed * z0)], [(1 - qc) * dielectric[0] + qc, (1 - qc) * dielectric[1]]),
  ];
}

/** A cable at one frequency. */
export interface Wave {
  /** γ, per metre. */
  propagation: Complex;
  /** The characteristic impedance, in ohms. */
  impedance: Complex;
}

export function waveOn(cable: Cable, hz: number): Wave {
  const [series, shunt] = cable.model === 'rlcg' ? rlcgConstants(cable, hz) : tnoConstants(cable, hz);
  return { propagation: raise(times(series, shunt), 0.5), impedance: raise(over(series, shunt), 0.5) };
}

/**
 * The insertion power gain at one frequency, as a function of the length d. With propagation constant γ and reflection
 * coefficient ρ at each end it is |(1 − ρ²)·e^(−γd) / (1 − ρ²·e^(−2γd))|², which cannot overflow on a long line.
 */
export function insertionGain(cable: Cable, hz: number): (lengthM: number) => number {
  const { propagation, impedance } = waveOn(cable, hz);
  const [alpha, beta] = propagation;
  const [resistance, reactance] = impedance;
  const reflection = over([resistance - TERMINATION_OHMS, reactance], [resistance + TERMINATION_OHMS, reactance]);
  const echo = times(reflection, reflection);
  const [echoSize, echoPhase] = [magnitude(echo), phase(echo)];
  const transmission = (1 - echo[0]) ** 2 + echo[1] ** 2;
  return (lengthM) => {
    const decay = Math.exp(-2 * alpha * lengthM);
    const ripple = echoSize * decay;
    return (transmission * decay) / (1 + ripple * (ripple - 2 * Math.cos(echoPhase - 2 * beta * lengthM)));
  };
}
