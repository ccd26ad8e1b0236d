import type { Backend, Chunk, Population } from '../backends/backend.js';

/** Where a backend's time went. */
export interface Profile {
  /** Running rounds. */
  kernelSeconds: number;
  /** Loading gains and reading the answer back. */
  transferSeconds: number;
  /** Rounds times tones, summed over candidates. Those of a population count until the last of them has converged. */
  toneVisits: number;
}

/** The same backend, adding up its time in `profile`. `settle` waits for work that has been queued. */
export function withStopwatch(backend: Backend, profile: Profile, settle?: () => Promise<void>): Backend {
  async function timed<T>(kind: 'kernelSeconds' | 'transferSeconds', work: () => Promise<T>): Promise<T> {
    await settle?.();
    const started = performance.now();
    const result = await work();
    await settle?.();
    profile[kind] += (performance.now() - started) / 1000;
    return result;
  }

  function watch(chunk: Chunk): Chunk {
    const [ascend, read] = [chunk.ascend.bind(chunk), chunk.read.bind(chunk)];
    let counted = 0;
    async function countVisits({ level, size }: Population): Promise<void> {
      const any = chunk.create(level, 1);
      const { rounds } = await read(any).finally(() => any.release());
      const total = rounds.reduce((sum, ofScenario) => sum + ofScenario, 0);
      profile.toneVisits += size * level.tones.length * (total - counted);
      counted = total;
    }
    chunk.ascend = async (population, ascent, deadline) => {
      await timed('kernelSeconds', () => ascend(population, ascent, deadline));
      await countVisits(population);
    };
    chunk.read = (one) => timed('transferSeconds', () => read(one));
    return chunk;
  }

  return { ...backend, load: async (...given) => watch(await timed('transferSeconds', () => backend.load(...given))) };
}
