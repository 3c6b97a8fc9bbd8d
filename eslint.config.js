import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

// Tests stub these, so the source takes them from src/runtime/builtins.ts.
const stubbedGlobals =
  `AbortController AbortSignal AggregateError Array Buffer Date Error FinalizationRegistry Intl JSON
  Map Math Object Promise Proxy RangeError Reflect Set TextDecoder TextEncoder TypeError WeakMap WeakRef WeakSet
  clearImmediate clearInterval clearTimeout console crypto fetch performance process queueMicrotask setImmediate
  setInterval setTimeout structuredClone`.split(/\s+/);
const fromBuiltins = 'Tests stub it. Take it from src/runtime/builtins.ts.';

const builtinRules = {
  files: ['src/**/*.ts'],
  ignores: [
    'src/runtime/builtins.ts',
    // These run before any test does.
    'src/cli/!(summary).ts',
    'src/hosts/{recognise,option-files,preload-flag,task-runners}.ts',
    'src/hosts/*/add-setup.ts',
    'src/hosts/vitest/main-process.ts',
    'src/hosts/node/code-cache.ts',
    // These matchers are about the file system as the test sees it.
    'src/matchers/paths.ts',
  ],
  rules: {
    'no-restricted-globals': ['error', ...stubbedGlobals.map((name) => ({ name, message: fromBuiltins }))],
    '@typescript-eslint/no-restricted-imports': [
      'error',
      { patterns: [{ regex: '^node:(?!test$)', allowTypeImports: true, message: fromBuiltins }] },
    ],
  },
};

const runnerRules = {
  files: ['src/**/*.ts'],
  ignores: ['src/hosts/**'],
  rules: {
    'no-restricted-imports': [
      'error',
      { patterns: [{ regex: '^(vitest|@vitest/|jest|@jest/|mocha|node:test)', message: 'Only hosts know a runner.' }] },
    ],
  },
};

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
    files: ['test/**', 'docs/**', '*.js', '.*.cjs'],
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
  builtinRules,
  runnerRules,
);
