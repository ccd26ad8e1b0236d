export const F_IPDB = 'F-IPDB';
export const FINE_IPDB = 'IPDB 1 dB';
export const OURS = 'Default';

const AS_PUBLISHED = { budgetMode: 'exact', init: 'random', equalize: true };
export const METHODS = {
  [F_IPDB]: { ...AS_PUBLISHED, algorithm: 'fipdb-paper' },
  [FINE_IPDB]: { ...AS_PUBLISHED, algorithm: 'ipdb', granularityDb: 1 },
  'IPDB 10 dB': { ...AS_PUBLISHED, algorithm: 'ipdb', granularityDb: 10 },
  'IPDB 20 dB': { ...AS_PUBLISHED, algorithm: 'ipdb', granularityDb: 20 },
  [OURS]: { budgetMode: 'exact' },
  [`${OURS}, at-most`]: { budgetMode: 'at-most' },
};

/** Each method's results for the seeds 1 to `runs`, with their CPU time, which other work on the machine barely moves. */
export async function measure(solver, problem, runs, methods = METHODS) {
  const results = Object.fromEntries(Object.keys(methods).map((name) => [name, []]));
  for (let seed = 1; seed <= runs; seed++) {
    for (const [name, settings] of Object.entries(methods)) {
      const before = process.cpuUsage();
      const result = await solver.solve(problem, { ...settings, seed });
      const { user, system } = process.cpuUsage(before);
      results[name].push({ ...result, cpuMs: (user + system) / 1000 });
    }
  }
  return results;
}

export function mean(items, valueOf) {
  return items.reduce((sum, item) => sum + valueOf(item), 0) / items.length;
}
