import { adapterSources } from '#adapters';
import { type AdapterDescription, describeAdapter } from './adapter.js';
import { search } from './find-device.js';

/** What one source yields: an adapter, or why not and what to do about it. */
export type Finding = { source: string } & (
  | { adapter: AdapterDescription & { bindingBytes: number; hasSubgroups: boolean } }
  | { adapter: null; reason: string; cure: string }
);

export function surveyAdapters(): Promise<Finding[]> {
  return Promise.all(
    adapterSources().map(async (source) => {
      const found = await search(source);
      if (typeof found === 'string') return { source: source.name, adapter: null, reason: found, cure: source.cure };
      const bindingBytes = found.limits.maxStorageBufferBindingSize;
      const adapter = { ...describeAdapter(found.info), bindingBytes, hasSubgroups: found.features.has('subgroups') };
      return { source: source.name, adapter };
    }),
  );
}
