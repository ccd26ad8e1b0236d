import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

export default defineConfig(
  { ignores: ['dist', 'build'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } }, rules: { eqeqeq: 'error' } },
  {
    files: ['src/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    files: ['src/**/*.ts'],
    ignores: ['src/model/pow.ts', 'src/{cli,report,web}/**', 'src/backends/webgpu/**', 'src/solve/gpu.ts'],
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
