import { nextTurn, threadsLoaded } from '../runtime/threads.node.js';

/**
 * Node 20's V8 has no compiler between its baseline and its best, and hands the best any function that has run for a
 * fraction of a millisecond. Each thread compiles for itself, which takes up to a quarter of a short run. That gains
 * little, since the rounds are in C. As WebAssembly they should be optimised at once instead. Later versions have other
 * flags, so this can go with Node 20.
 *
 * Call it as the work begins. Once a flag has changed V8 refuses all cached bytecode, Node's own too, so the flags are
 * set only when the workers have loaded.
 */
export async function compileSparingly(): Promise<void> {
  if (!process.versions.v8.startsWith('11.') || process.env.FIPDB_RECORD_BYTECODE) return;
  await nextTurn();
  await threadsLoaded();
  const { setFlagsFromString } = await import('node:v8');
  setFlagsFromString(
    '--interrupt-budget=350000 --max-bytecode-size-for-early-opt=0 --no-turbo-inlining --no-turbo-loop-peeling ' +
      '--wasm-tiering-budget=50000 --no-wasm-loop-unrolling',
  );
}
