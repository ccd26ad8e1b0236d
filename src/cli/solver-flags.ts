import { type Command, InvalidArgumentError, Option } from 'commander';
import { BACKENDS } from '../backends/registry.js';
import { hyphenated, SETTING_NAMES, type SettingName, SETTINGS, type Settings } from '../model/settings.js';
import type { SolverOptions } from '../solve/options.js';

/** The parsed flags carry the names of the library's options, and can be passed on as they are. */
export type MachineFlags = Pick<SolverOptions, 'backend' | 'threads' | 'gpu' | 'gpuMemory'>;
export type SettingFlags = Partial<Settings>;

/** Parses a flag's number. The library checks its range. */
export function parseNumber(text: string): number {
  if (text.trim() === '' || Number.isNaN(Number(text))) throw new InvalidArgumentError('Give a number.');
  return Number(text);
}

/** Parses a flag's whole number of 1 or more. */
export function parseCount(text: string): number {
  if (!/^[1-9]\d{0,14}$/.test(text)) throw new InvalidArgumentError('Give a whole number of 1 or more.');
  return Number(text);
}

const MILLISECONDS: Record<string, number> = { ms: 1, s: 1e3, min: 6e4, h: 3.6e6 };

/** Parses a time such as 50ms to milliseconds. */
export function parseDuration(text: string): number {
  const match = /^(\d+\.?\d*|\.\d+) ?(ms|s|min|h)$/i.exec(text.trim());
  if (!match) throw new InvalidArgumentError('Give a time with its unit, such as 50ms, 2s or 5min.');
  return Number(match[1]) * MILLISECONDS[match[2].toLowerCase()];
}

/** Parses a share such as 0.5% or 0.005. */
function parseGap(text: string): number {
  const [, digits, percent] = /^(.*?) ?(%?)$/s.exec(text.trim())!;
  const share = Number((Number(digits) / (percent ? 100 : 1)).toPrecision(15));
  if (share >= 1e-6 && share < 1) return share;
  throw new InvalidArgumentError('Give a share from 0.0001% to below 100%, such as 0.5% or 0.005.');
}

/** A setting's flag. A command whose default is not the library's says what it is. */
export function settingFlag(name: SettingName, shownDefault?: string): Option {
  const { domain, help, default: usual } = SETTINGS[name];
  const shown = shownDefault ?? (domain.kind === 'switch' ? undefined : usual);
  const text = `${usual === true ? 'do not ' : ''}${help[1]}${shown ? ` (default: ${shown})` : ''}`;
  if (domain.kind === 'switch') return new Option(`--${usual ? 'no-' : ''}${hyphenated(name)}`, text);
  const option = new Option(`--${hyphenated(name)} <${help[0]}>`, text);
  if (domain.kind === 'choice') return option.choices(domain.choices);
  const isCount = domain.kind === 'whole' && domain.least > 0;
  return option.argParser(domain.kind === 'share' ? parseGap : isCount ? parseCount : parseNumber);
}

export function addFlagsOf(command: Command, names: readonly SettingName[]): Command {
  return names.reduce((own, name) => own.addOption(settingFlag(name)), command);
}

const OF_CERTIFICATES: SettingName[] = ['certify', 'certifyNodes'];

export function addCertifyFlags(command: Command): Command {
  return addFlagsOf(command, OF_CERTIFICATES);
}

const BYTES: Record<string, number> = { mb: 1e6, mib: 2 ** 20, gb: 1e9, gib: 2 ** 30 };

/** Parses a size such as 2GiB to bytes. */
function parseSize(text: string): number {
  const match = /^(\d+\.?\d*|\.\d+) ?([mg]i?b)$/i.exec(text.trim());
  if (!match) throw new InvalidArgumentError('Give a size with its unit, such as 500MB or 2GiB.');
  return Number(match[1]) * BYTES[match[2].toLowerCase()];
}

export function addHardwareFlags(command: Command): Command {
  return command
    .option('--threads <count>', 'CPU threads (default: one for each core)', parseCount)
    .option('--gpu <which>', 'one of several GPUs: its number in fipdb devices, a part of its name, or its PCI address')
    .option('--gpu-memory <size>', 'the most to take of it, such as 2GiB (default: 1 to 4 GiB)', parseSize);
}

/** Where to run. */
export function addMachineFlags(command: Command): Command {
  command.addOption(new Option('--backend <name>', 'where to solve (default: auto)').choices(BACKENDS));
  return addHardwareFlags(command);
}

export function addAlgorithmFlag(command: Command): Command {
  return addFlagsOf(command, ['algorithm']);
}

/** Every setting but the algorithm and those of certificates. */
export function addSettingFlags(command: Command): Command {
  return addFlagsOf(
    command,
    SETTING_NAMES.filter((name) => name !== 'algorithm' && !OF_CERTIFICATES.includes(name)),
  );
}
