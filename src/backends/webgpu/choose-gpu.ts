// One of several GPUs in Node. Dawn can only be told a part of a name, and takes the first adapter that has it.
import { existsSync } from 'node:fs';
import { BackendError, messageOf } from '../../model/errors.js';
import type { AdapterSource, Preference } from './adapter.js';

const PCI_ADDRESS = /^(?:0*([\da-f]{4}):)?([\da-f]{2}):([\da-f]{2})\.(\d)$/i;

/** The names of a source's adapters. Dawn gives them only in its refusal of a name that none has. */
export async function listGpus(source: AdapterSource, environment?: Preference['environment']): Promise<string[]> {
  const refusal = await source.request({ name: '\u0001', environment }).then(() => '', messageOf);
  return Array.from(refusal.matchAll(/, name: '(.*)'$/gm), ([, name]) => name);
}

/** Mesa's device-select layer hides all other GPUs from Vulkan, whoever made their drivers. */
async function byAddress(source: AdapterSource, [, domain = '0000', bus, slot, part]: string[]): Promise<Preference> {
  const address = `${domain}:${bus}:${slot}.${part}`.toLowerCase();
  if (!existsSync(`/sys/bus/pci/devices/${address}`)) {
    throw new BackendError(`Linux knows no PCI device ${address}. \`nvidia-smi\` and \`lspci\` give the addresses.`);
  }
  const DRI_PRIME = `pci-${address.replace(/\W/g, '_')}`;
  const environment = { DRI_PRIME, MESA_VK_DEVICE_SELECT_FORCE_DEFAULT_DEVICE: '1' };
  if ((await listGpus(source, environment)).length === 1) return { environment };
  throw new BackendError("To choose a GPU by its address, install Mesa's device-select layer: mesa-vulkan-drivers.");
}

/** What makes a source yield that GPU. Rejects rather than let it yield another. */
export async function preferenceFor(source: AdapterSource, gpu: number | string): Promise<Preference> {
  const wanted = String(gpu).trim();
  const address = PCI_ADDRESS.exec(wanted);
  if (address) return byAddress(source, address);

  const names = await listGpus(source);
  const isNamed = (name: string): boolean => name.toLowerCase().includes(wanted.toLowerCase());
  // A model's number, such as 4090, is a part of its name.
  const place = /^\d\d?$/.test(wanted) ? Number(wanted) : names.findIndex(isNamed);
  const name = names[place];
  if (name === undefined) {
    throw new BackendError(
      `There is no GPU "${wanted}". Give one of ${names.map((own, i) => `${i} (${own})`).join(', ')}.`,
    );
  }
  const first = names.findIndex((other) => other.includes(name));
  if (first === place) return { name };
  throw new BackendError(
    `Dawn cannot tell GPU ${place} from GPU ${first} by name. On Linux, give its PCI address, such as 65:00.0.`,
  );
}
