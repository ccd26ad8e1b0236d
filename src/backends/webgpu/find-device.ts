import { adapterSources, WHERE_TO_LOOK } from '#adapters';
import { BackendError, messageOf } from '../../model/errors.js';
import { type AdapterSource, describeAdapter } from './adapter.js';

/** Searches change the environment for a moment, so they take turns. */
let lastSearch: Promise<unknown> = Promise.resolve();

/** A source's adapter, or why it has none. */
export function search(source: AdapterSource): Promise<GPUAdapter | string> {
  const found = lastSearch.then(source.request).then((adapter) => adapter ?? 'no adapter was found', messageOf);
  lastSearch = found;
  return found;
}

function requestDevice(adapter: GPUAdapter): Promise<GPUDevice | string> {
  const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
  return adapter.requestDevice({ requiredLimits: { maxBufferSize, maxStorageBufferBindingSize } }).catch(messageOf);
}

/** A device of the best adapter that gives one. A software adapter is taken only when no source has hardware. */
export async function findDevice(hardwareOnly: boolean): Promise<GPUDevice> {
  const reasons = new Set<string>();
  const sources = adapterSources();
  const passes = [{ sources: sources.filter(({ isSoftware }) => !isSoftware), takesSoftware: false }];
  if (!hardwareOnly) passes.push({ sources, takesSoftware: true });
  for (const { sources, takesSoftware } of passes) {
    for (const source of sources) {
      let found: GPUAdapter | GPUDevice | string = await search(source);
      if (typeof found !== 'string') {
        const { name, isSoftware } = describeAdapter(found.info);
        found = isSoftware && !takesSoftware ? `${name} is software` : await requestDevice(found);
      }
      if (typeof found !== 'string') return found;
      reasons.add(found);
    }
  }
  const why = [...reasons].join('; ') || 'only a software adapter was asked for';
  throw new BackendError(`No ${hardwareOnly ? 'hardware ' : ''}WebGPU adapter: ${why}.${WHERE_TO_LOOK}`);
}
