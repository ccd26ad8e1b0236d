import { adapterSources, commonCure, listGpus } from '#adapters';
import { type AdapterDescription, describeAdapter } from './adapter.js';
import { search } from './find-device.js';

/** What one source yields: the adapter that it prefers and the names of all, or why not and what to do about it. */
export type Finding = { source: string } & (
  | { adapter: AdapterDescription & { bindingBytes: number; hasSubgroups: boolean }; gpus: string[] }
  | { adapter: null; reason: string; cure: string }
);

export async function surveyAdapters(): Promise<Finding[]> {
  const sources = adapterSources();
  const outcomes = await Promise.all(sources.map((source) => search(source)));
  const lists = await Promise.all(
    sources.map((source, i) => (typeof outcomes[i] === 'string' ? [] : listGpus(source))),
  );
  return outcomes.map((found, i) => {
    const { name: source, cure } = sources[i];
    if (typeof found === 'string') return { source, adapter: null, reason: found, cure: commonCure() ?? cure };
    const bindingBytes = found.limits.maxStorageBufferBindingSize;
    return {
      source,
      adapter: { ...describeAdapter(found.info), bindingBytes, hasSubgroups: found.features.has('subgroups') },
      gpus: lists[i],
    };
  });
}
