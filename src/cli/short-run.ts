/**
 * Node 20's V8 has no compiler between its baseline and its best, and hands the best any function that has run for a
 * fraction of a millisecond. Each thread compiles for itself, which takes up to a quarter of a short run. That gains
 * little, since the rounds are WebAssembly, and they should be optimised at once instead. Later versions have other
 * flags, so this can go with Node 20.
 *
 * Call it late: once a flag has changed, Node can no longer use its cached code for the modules that it loads.
 */
export async function compileSparingly(): Promise<void> {
  if (!process.versions.v8.startsWith('11.')) return;
  const { setFlagsFromString } = await import('node:v8');
  setFlagsFromString(
    '--interrupt-budget=1000000 --no-turbo-inlining --no-turbo-loop-peeling --wasm-tiering-budget=50000',
  );
}
