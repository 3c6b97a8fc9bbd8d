import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

// A folder may import only from those before it.
const layers = ['scope', 'time', 'futures', 'matchers', 'guard', 'specs', 'hosts', 'cli'];

const layerRules = layers.slice(0, -1).map((layer, index) => ({
  files: [`src/${layer}/**`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          {
            regex: `^(\\.\\./)+(${layers.slice(index + 1).join('|')})/`,
            message: `${layer} may import only from: ${layers.slice(0, index + 1).join(', ')}.`,
          },
          ...(layer === 'hosts'
            ? []
            : [{ regex: '^(vitest|@vitest/|jest|@jest/|mocha|node:test)', message: 'Only hosts know a runner.' }]),
        ],
      },
    ],
  },
}));

export default defineConfig(
  { ignores: ['dist', 'coverage'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    files: ['src/**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      // Passing on whatever user code threw, and keeping a method in order to wrap it, is this library's trade.
      '@typescript-eslint/only-throw-error': 'off',
      '@typescript-eslint/prefer-promise-reject-errors': 'off',
      '@typescript-eslint/unbound-method': 'off',
    },
  },
  {
    // Tests and examples use each runner's globals, and CommonJS where Jest needs it.
    files: ['test/**', 'docs/**', '*.js'],
    rules: { 'no-undef': 'off', '@typescript-eslint/no-require-imports': 'off' },
  },
  {
    // These tests are wrong on purpose.
    files: ['test/**/cases/**'],
    rules: {
      'no-empty': 'off',
      'require-yield': 'off',
      '@typescript-eslint/no-unused-expressions': 'off',
      '@typescript-eslint/no-unused-vars': 'off',
    },
  },
  layerRules,
);
