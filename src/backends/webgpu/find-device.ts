import { adapterSources, preferenceFor, WHERE_TO_LOOK } from '#adapters';
import { BackendError, messageOf } from '../../model/errors.js';
import type { DeviceOptions } from '../device.js';
import { type AdapterSource, describeAdapter, type Preference } from './adapter.js';
import { MOST_BINDING_BYTES } from './tuning.js';

/** A source's adapter, or why it has none. */
export function search(source: AdapterSource, preference?: Preference): Promise<GPUAdapter | string> {
  return source.request(preference).then((adapter) => adapter ?? 'no adapter was found', messageOf);
}

/** It asks for no more than is used, since Dawn passes on limits of Vulkan's that it then refuses. */
function requestDevice(adapter: GPUAdapter): Promise<GPUDevice | string> {
  const requiredLimits = {
    maxBufferSize: Math.min(adapter.limits.maxBufferSize, 2 * MOST_BINDING_BYTES),
    maxStorageBufferBindingSize: Math.min(adapter.limits.maxStorageBufferBindingSize, MOST_BINDING_BYTES),
  };
  const requiredFeatures = (['subgroups'] as const).filter((feature) => adapter.features.has(feature));
  return adapter.requestDevice({ requiredLimits, requiredFeatures }).catch(messageOf);
}

/**
 * A device of the best adapter that gives one. A software adapter is taken only when no source has hardware. A chosen
 * `gpu` is among those of the source that would be used anyway, and no other stands in for it.
 */
export async function findDevice({ hardwareOnly, gpu }: DeviceOptions): Promise<GPUDevice> {
  const reasons = new Set<string>();
  const sources = adapterSources();
  const passes = [{ sources: sources.filter(({ isSoftware }) => !isSoftware), takesSoftware: false }];
  if (!hardwareOnly) passes.push({ sources, takesSoftware: true });
  for (const { sources, takesSoftware } of passes) {
    for (const source of sources) {
      let found: GPUAdapter | GPUDevice | string = await search(source);
      if (typeof found !== 'string') {
        const { name, isSoftware } = describeAdapter(found.info);
        if (isSoftware && !takesSoftware) found = `${name} is software`;
        else if (gpu === undefined) found = await requestDevice(found);
        else return openChosen(source, gpu);
      }
      if (typeof found !== 'string') return found;
      reasons.add(found);
    }
  }
  const why = [...reasons].join('; ') || 'only a software adapter was asked for';
  throw new BackendError(`No ${hardwareOnly ? 'hardware ' : ''}WebGPU adapter: ${why}.${WHERE_TO_LOOK}`);
}

async function openChosen(source: AdapterSource, gpu: number | string): Promise<GPUDevice> {
  const adapter = await search(source, await preferenceFor(source, gpu));
  const device = typeof adapter === 'string' ? adapter : await requestDevice(adapter);
  if (typeof device === 'string') throw new BackendError(`The GPU "${gpu}" cannot be used: ${device}.`);
  return device;
}
