// The lines of a cable from its S-parameters. A line runs from one port to another, and each frequency is a tone.
import { InputError } from '../../model/errors.js';
import type { ReadOptions } from '../problems/options.js';
import { listOf, type Note, type NumericVariable } from '../variable.js';
import { type Network, readNetwork } from './network.js';

/** One port, or the two that are driven in antiphase at one end of a balanced pair. */
type End = number[];

interface Line {
  from: End;
  to: End;
}

/** The two ends of a wire or a line, as --ports counts them. */
type Path = [from: number, to: number];

/** Steps that differ by less than this share are taken for one, since files round their frequencies. */
const EVEN_STEPS = 1e-2;

/** In a mixed-mode file the common modes carry no signal, and are left out. */
function usablePorts({ ports, modes }: Network): number[] {
  return Array.from({ length: ports }, (_, port) => port).filter((port) => !modes?.[port].startsWith('c'));
}

function powerGain(network: Network, point: number, to: End, from: End): number {
  let [real, imaginary] = [0, 0];
  to.forEach((out, i) =>
    from.forEach((into, j) => {
      const [re, im] = network.s(point, out, into);
      real += i === j ? re : -re;
      imaginary += i === j ? im : -im;
    }),
  );
  return (real ** 2 + imaginary ** 2) / (to.length * from.length);
}

/** Each port's partner at the far end of its line, where the two pass more to each other than to any other. */
function strongestPaths(network: Network, ports: number[]): Path[] {
  const partners = ports.map((from) => {
    const gains = ports.map((to) => (to === from ? -1 : powerGain(network, 0, [to], [from])));
    return gains.reduce((best, gain, i) => (gain > gains[best] ? i : best), 0);
  });
  return partners.flatMap((to, from) => (from < to && partners[to] === from ? [[from + 1, to + 1] as Path] : []));
}

/** The paths as wires of balanced pairs: each with the one that it couples to most, at the end where it does. */
function balancedPorts(network: Network, ports: number[], paths: Path[]): string {
  const coupling = (one: number, other: number): number => powerGain(network, 0, [ports[one - 1]], [ports[other - 1]]);
  const pairs: string[] = [];
  for (let left = paths; left.length > 1;) {
    const [[from, to], ...others] = left;
    const turned = others.flatMap(([one, other]): Path[] => [
      [one, other],
      [other, one],
    ]);
    const mate = turned.reduce((best, each) => (coupling(each[0], from) > coupling(best[0], from) ? each : best));
    pairs.push(`${from}/${mate[0]}:${to}/${mate[1]}`);
    left = others.filter((path) => !path.includes(mate[0]));
  }
  return pairs.join();
}

function parseLines(text: string, ports: number[]): Line[] {
  const lines = text.split(/[,;]/).map((line) => line.split(/->|[:>-]/).map((end) => end.split('/').map(Number)));
  const named = lines.flat(2);
  const isSound =
    lines.every((ends) => ends.length === 2 && ends.every((end) => end.length <= 2)) &&
    named.every((port) => ports[port - 1] !== undefined) &&
    new Set(named).size === named.length;
  if (!isSound) {
    throw new InputError(
      `--ports is "${text}". Give from:to for each line, with commas between, and use each of ports 1 to ${ports.length} at most once.`,
    );
  }
  return lines.map((ends) => {
    const [from, to] = ends.map((end) => end.map((port) => ports[port - 1]));
    return { from, to };
  });
}

function chooseLines(network: Network, text: string | undefined, note: Note): Line[] {
  const ports = usablePorts(network);
  if (ports.length < 2) throw new InputError('The file has one port, and so no path. Measure both ends of the line.');
  if (network.modes) {
    const numbered = ports.map((port, i) => `${i + 1} is ${network.modes?.[port].toUpperCase()}`);
    note(`Left out the common modes. Of the other ports, ${numbered.join('; ')}.`);
  }
  if (text === undefined && ports.length === 2) return parseLines('1:2', ports);
  const paths = strongestPaths(network, ports);
  const single = paths.map((path) => path.join(':')).join();
  const balanced = paths.length % 2 === 0 && !network.modes ? balancedPorts(network, ports, paths) : '';
  const hint = (suggestion: string): string => suggestion && ` The strongest paths suggest --ports ${suggestion}.`;
  if (text === undefined) {
    throw new InputError(
      `The file has ${ports.length} ports, and does not say which are the ends of one line. Pair them with --ports, ` +
        `giving each line's transmitting port, a colon and its receiving port.${hint(single)} ` +
        `If two ports are the wires of one balanced pair, join them with a slash${balanced && `: --ports ${balanced}`}.`,
    );
  }
  const lines = parseLines(text, ports);
  const isPath = (from: number, to: number): boolean =>
    paths.some((path) => [from, to].every((port) => path.includes(ports.indexOf(port) + 1)));
  if (paths.length > 0 && !lines.every(({ from, to }) => from.every((one) => to.some((other) => isPath(one, other))))) {
    const suggestion = (text.includes('/') && balanced) || single;
    note(`--ports ${text} makes a line of a path that is weaker than another.${hint(suggestion)}`);
  }
  return lines;
}

function referenceNote({ referenceOhms, modes }: Network, lines: Line[]): string {
  const ohms = [...new Set(referenceOhms)];
  const isBalanced = ohms.length === 1 && (modes !== undefined || lines.some(({ from }) => from.length === 2));
  const pair = isBalanced ? `, which is ${2 * ohms[0]} ohms across a pair` : '';
  return `The gains hold between ends of the file's reference impedance, ${listOf(ohms.map(String))} ohms a port${pair}.`;
}

function arranged(name: string, shape: number[], data: () => Float64Array): NumericVariable {
  return { name, kind: 'real', type: 'numbers', shape, isArranged: true, read: () => ({ shape, data: data() }) };
}

function evenStep(frequencyHz: Float64Array): number | undefined {
  const step = (frequencyHz[frequencyHz.length - 1] - frequencyHz[0]) / (frequencyHz.length - 1);
  const isEven = frequencyHz.every((hz, k) => Math.abs(hz - frequencyHz[0] - k * step) <= EVEN_STEPS * step);
  return isEven ? step : undefined;
}

export function readTouchstone(
  text: string,
  portsInName: number | undefined,
  options: ReadOptions,
  note: Note,
): NumericVariable[] {
  const network = readNetwork(text, portsInName);
  const { frequencyHz } = network;
  const lines = chooseLines(network, options.ports, note);
  note(referenceNote(network, lines));
  const [tones, users] = [frequencyHz.length, lines.length];
  const gain = (): Float64Array =>
    Float64Array.from({ length: tones * users ** 2 }, (_, i) => {
      const row = Math.floor(i / users);
      return powerGain(network, Math.floor(row / users), lines[row % users].to, lines[i % users].from);
    });
  if (options.axes !== undefined) note('Ignored --axes, because a Touchstone file states its own.');
  const step = options.toneSpacing === undefined ? evenStep(frequencyHz) : undefined;
  if (step)
    note(
      `Assumed that each frequency is one tone, ${Number(step.toPrecision(9))} Hz wide. If not, add --tone-spacing.`,
    );
  return [
    { ...arranged('gain', [tones, users, users], gain), gainUnit: 'linear' },
    arranged('frequency_hz', [tones], () => frequencyHz),
    ...(step ? [arranged('tone_spacing_hz', [], () => Float64Array.of(step))] : []),
  ];
}
