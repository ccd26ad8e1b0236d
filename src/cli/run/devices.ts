import { coreCount } from '#threads';
import { describeKernels } from '../../backends/simd/kernels.js';
import { type Finding, surveyAdapters } from '../../backends/webgpu/survey.js';
import { formatTable, printable } from '../table.js';

function describe(finding: Finding): string[] {
  if (!finding.adapter) return [finding.source, 'none', finding.reason];
  const { name, isSoftware, bindingBytes, hasSubgroups } = finding.adapter;
  const details = `${Math.floor(bindingBytes / 2 ** 20)} MiB a binding${hasSubgroups ? ', subgroups' : ''}`;
  return [finding.source, isSoftware ? 'software' : 'hardware', `${name}; ${details}`];
}

function choices(findings: Finding[], threads: number, kernels: string): string[] {
  const adapters = findings.flatMap(({ adapter }) => adapter ?? []);
  const hardware = adapters.find(({ isSoftware }) => !isSoftware);
  const cpu = `simd on ${threads} CPU ${threads === 1 ? 'thread' : 'threads'}`;
  return [
    `--backend auto uses ${hardware ? `${hardware.name} for large jobs, and otherwise ${cpu}` : cpu}.`,
    `--backend simd uses ${kernels}.`,
    adapters.length > 0 ? `--backend webgpu uses ${(hardware ?? adapters[0]).name}.` : '--backend webgpu cannot run.',
    ...(adapters.length > 1 ? ['To choose another adapter, set FIPDB_ADAPTER to its source.'] : []),
  ];
}

/** Those that --gpu chooses from: the GPUs of the source that the backend takes. */
function gpus(findings: Finding[]): string[] {
  const found = findings.flatMap((finding) => (finding.adapter ? finding : []));
  const names = (found.find(({ adapter }) => !adapter.isSoftware) ?? found[0])?.gpus ?? [];
  return names.map((name, i) => `--gpu ${i} is ${name}.`);
}

function cures(findings: Finding[]): string[] {
  const distinct = new Set(findings.flatMap((finding) => (finding.adapter ? [] : `- ${finding.cure}`)));
  return distinct.size > 0 ? ['', 'To get more:', ...distinct] : [];
}

export async function runDevices({ json }: { json?: boolean }): Promise<void> {
  const sources = await surveyAdapters();
  const cpuThreads = coreCount();
  const cpuKernels = describeKernels();
  const found = { format: 'fipdb-devices', version: 1, cpuThreads, cpuKernels, sources };
  if (json) return console.log(JSON.stringify(found, null, 2));
  const table = formatTable(['Source', 'Found', 'Details'], sources.map(describe), 3);
  const lines = [...choices(sources, cpuThreads, cpuKernels), ...gpus(sources)];
  console.log([table, '', ...lines.map(printable), ...cures(sources)].join('\n'));
}
