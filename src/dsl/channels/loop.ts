// Loops of several cables and with bridged taps, as chains of two-ports.
import { type Cable, TERMINATION_OHMS, type Wave } from './cables.js';

export interface Section {
  lengthM: number;
  /** Default: the line's. */
  cable?: Cable;
}

/** A pair that branches off a line and is open at its far end. */
export interface Tap extends Section {
  /** From the line's network end. Default: at the customer. */
  atM?: number;
}

/** How a line is built. */
export interface Loop {
  /** Where its network end lies along the cable. The customer is `lengthM` further on. */
  offsetM: number;
  lengthM: number;
  /** Default: the binder's. */
  cable?: Cable;
  /** From the network end on. What they leave of `lengthM` is of the line's own cable. */
  sections?: readonly Section[];
  taps?: readonly Tap[];
}

/** A length of cable that a signal passes along or, if it is a tap, passes by. */
export interface Piece {
  cable: Cable;
  lengthM: number;
  isTap?: boolean;
}

/** The pieces of a loop between two places along the binder, in order, with the taps at either place. */
export function piecesOf(loop: Loop, binderCable: Cable, fromM: number, toM: number): Piece[] {
  const { offsetM, lengthM, cable: own = binderCable, sections = [], taps = [] } = loop;
  const pieces: Piece[] = [];
  const waiting = taps
    .map((tap) => ({ ...tap, placeM: offsetM + Math.min(tap.atM ?? lengthM, lengthM) }))
    .filter(({ placeM }) => placeM >= fromM && placeM <= toM)
    .sort((a, b) => a.placeM - b.placeM);
  let [reachedM, endM] = [fromM, offsetM];
  const runTo = (placeM: number, cable: Cable): void => {
    if (placeM > reachedM) pieces.push({ cable, lengthM: placeM - reachedM });
    reachedM = Math.max(reachedM, placeM);
  };
  for (const { lengthM: sectionM, cable = own } of [...sections, { lengthM: Infinity }]) {
    endM = Math.min(toM, endM + sectionM);
    for (; waiting.length > 0 && waiting[0].placeM <= endM; waiting.shift()) {
      runTo(waiting[0].placeM, cable);
      pieces.push({ cable: waiting[0].cable ?? own, lengthM: waiting[0].lengthM, isTap: true });
    }
    runTo(endM, cable);
  }
  return pieces;
}

/**
 * The insertion power gain of pieces in a row at one frequency, given the wave on each. Voltage and current are carried
 * from one termination to the other. Each length's factor e^(γd) is kept apart, so that a long loop cannot overflow.
 */
export function chainGain(pieces: readonly Piece[], waveOf: (piece: number) => Wave): number {
  // Real and imaginary parts are kept apart, since a binder has this worked out for thousands of paths and tones.
  let voltageRe = TERMINATION_OHMS;
  let voltageIm = 0;
  let currentRe = 1;
  let currentIm = 0;
  let decay = 1;
  for (let i = 0; i < pieces.length; i++) {
    const { lengthM, isTap } = pieces[i];
    const { propagation, impedance } = waveOf(i);
    const resistance = impedance[0];
    const reactance = impedance[1];
    const size = Math.exp(-2 * propagation[0] * lengthM);
    const angle = -2 * propagation[1] * lengthM;
    // Over e^(γd), cosh is cosh + j·half and sinh is sinh − j·half.
    const cosh = (1 + size * Math.cos(angle)) / 2;
    const sinh = 1 - cosh;
    const half = (size * Math.sin(angle)) / 2;
    const norm = resistance * resistance + reactance * reactance;
    const shuntRe = (voltageRe * resistance + voltageIm * reactance) / norm;
    const shuntIm = (voltageIm * resistance - voltageRe * reactance) / norm;
    const leakRe = sinh * shuntRe + half * shuntIm;
    const leakIm = sinh * shuntIm - half * shuntRe;
    if (isTap) {
      currentRe += (leakRe * cosh + leakIm * half) / (cosh * cosh + half * half);
      currentIm += (leakIm * cosh - leakRe * half) / (cosh * cosh + half * half);
      continue;
    }
    const dropRe = currentRe * resistance - currentIm * reactance;
    const dropIm = currentRe * reactance + currentIm * resistance;
    const nextVoltageRe = cosh * voltageRe - half * voltageIm + sinh * dropRe + half * dropIm;
    const nextCurrentRe = cosh * currentRe - half * currentIm + leakRe;
    voltageIm = cosh * voltageIm + half * voltageRe + sinh * dropIm - half * dropRe;
    currentIm = cosh * currentIm + half * currentRe + leakIm;
    voltageRe = nextVoltageRe;
    currentRe = nextCurrentRe;
    decay *= size;
  }
  const re = voltageRe + TERMINATION_OHMS * currentRe;
  const im = voltageIm + TERMINATION_OHMS * currentIm;
  return (decay * (2 * TERMINATION_OHMS) ** 2) / (re * re + im * im);
}
