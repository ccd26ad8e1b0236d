import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** From the bottom up. A folder imports only from those in earlier rows. */
const LAYERS = [
  ['model'],
  ['runtime', 'formats'],
  ['backends'],
  ['solve'],
  ['regions', 'dsl'],
  ['input', 'report', 'benchmark'],
  ['study'],
  ['cli', 'web', 'worker'],
];
const zones = LAYERS.flatMap((row, i) =>
  row.map((folder) => ({
    target: `src/${folder}`,
    from: LAYERS.slice(i)
      .flat()
      .filter((other) => other !== folder)
      .map((other) => `src/${other}`),
    message: 'Imports go down the layers of eslint.config.js.',
  })),
);

export default defineConfig(
  { ignores: ['dist', 'build'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } }, rules: { eqeqeq: 'error' } },
  {
    files: ['src/**/*.ts'],
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/resolver-next': [createNodeResolver({ extensionAlias: { '.js': ['.ts', '.js'] } })],
    },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      'import-x/no-restricted-paths': ['error', { zones }],
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
    },
  },
  {
    files: ['src/**/*.ts'],
    ignores: ['src/model/pow.ts', 'src/{cli,report,study/report,web}/**', 'src/backends/webgpu/**', 'src/solve/gpu.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector:
            "BinaryExpression[operator='**']:not([right.value=2], [left.value=2][right.type=/Literal|Unary/]), " +
            "MemberExpression[object.name='Math'][property.name='pow']",
          message: 'Releases of Node round this differently. Use pow of src/model/pow.ts.',
        },
      ],
    },
  },
);
