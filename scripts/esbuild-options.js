/** What every bundle shares. Shaders and WebAssembly are inlined, so that a user's bundler has nothing to look up. */
export const common = {
  bundle: true,
  format: 'esm',
  target: 'es2022',
  loader: { '.wgsl': 'text', '.wasm': 'binary' },
  logLevel: 'warning',
};
