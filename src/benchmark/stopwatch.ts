import type { Ascent, Backend } from '../backends/backend.js';

/** Where a backend's time went. */
export interface Profile {
  /** Running rounds. */
  kernelSeconds: number;
  /** Loading gains, opening lanes and reading them back. */
  transferSeconds: number;
  /** Rounds run, times their tones, summed over lanes. */
  toneVisits: number;
}

/** The same backend, adding up its time in `profile`. `settle` waits for work that a call has left running. */
export function withStopwatch(backend: Backend, profile: Profile, settle?: () => Promise<void>): Backend {
  async function timed<T>(kind: 'kernelSeconds' | 'transferSeconds', work: () => Promise<T>): Promise<T> {
    const started = performance.now();
    const result = await work();
    await settle?.();
    profile[kind] += (performance.now() - started) / 1000;
    return result;
  }

  function watch(ascent: Ascent, tones: number): Ascent {
    let counted = 0;
    return {
      stride: (withinMs) => ascent.stride(withinMs),
      advance: (rounds) => timed('kernelSeconds', () => ascent.advance(rounds)),
      async read(detail) {
        const reading = await timed('transferSeconds', () => ascent.read(detail));
        const rounds = reading.rounds.reduce((sum, ofLane) => sum + ofLane, 0);
        profile.toneVisits += tones * (rounds - counted);
        counted = rounds;
        return reading;
      },
      release: () => ascent.release(),
    };
  }

  return {
    ...backend,
    async load(problem) {
      const chunk = await timed('transferSeconds', () => backend.load(problem));
      return {
        open: async (lanes) => watch(await timed('transferSeconds', () => chunk.open(lanes)), lanes.tones.length),
        release: () => chunk.release(),
      };
    },
  };
}
