import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

// Tests stub these, so the source takes them from the two files called builtins.ts.
const stubbedGlobals =
  `AbortController AbortSignal AggregateError Array Buffer Date Error FinalizationRegistry Intl JSON
  Map Math Object Promise Proxy RangeError Reflect Set TextDecoder TextEncoder TypeError WeakMap WeakRef WeakSet
  clearImmediate clearInterval clearTimeout console crypto fetch performance process queueMicrotask setImmediate
  setInterval setTimeout structuredClone`.split(/\s+/);
const fromBuiltins = 'Tests stub it. Take it from src/platform/builtins.ts or src/node/builtins.ts.';

const builtinRules = {
  files: ['src/**/*.ts'],
  ignores: [
    'src/{platform,node,web,web/browser,web/server}/builtins.ts',
    // These run before any test does.
    'src/cli/!(output).ts',
    'src/node/command/*.ts',
    'src/runners/*/{attach,recognise}.ts',
    'src/runners/vitest/main-process.ts',
    'src/runners/node/code-cache.ts',
    // Its matchers of paths are about the file system as the test sees it.
    'src/node/platform.ts',
  ],
  rules: {
    'no-restricted-globals': ['error', ...stubbedGlobals.map((name) => ({ name, message: fromBuiltins }))],
    '@typescript-eslint/no-restricted-imports': [
      'error',
      { patterns: [{ regex: '^node:(?!test$)', allowTypeImports: true, message: fromBuiltins }] },
    ],
  },
};

const RUNNER_NAME = '/vitest|jest|mocha|playwright|node:test|^--test(?!Name)/i';
const namesRunner = 'Only its own folder, and src/runners/list.ts, name a runner. Add what you need to its facts.';

const runnerRules = {
  files: ['src/**/*.ts'],
  ignores: ['src/runners/*/**', 'src/runners/{list,page-list}.ts'],
  rules: {
    'no-restricted-syntax': [
      'error',
      ...[
        `Literal[raw=${RUNNER_NAME}]`,
        `Literal[value=${RUNNER_NAME}]`,
        `TemplateElement[value.raw=${RUNNER_NAME}]`,
        `Identifier[name=${RUNNER_NAME}]`,
      ].map((selector) => ({ selector, message: namesRunner })),
    ],
  },
};

const notPortable = 'This folder is portable. Add what you need to the Platform or the Engine.';

const portableRules = {
  files: [
    'src/{platform,equality,scope,time,futures,matchers,specs,explore,property}/**/*.ts',
    'src/{index,configure,property}.ts',
    'src/web/{*,clock/**/*,browser/*}.ts',
    'src/runners/*/browser/*.ts',
  ],
  rules: {
    'no-restricted-imports': ['error', { patterns: [{ regex: '^node:', message: notPortable }] }],
    '@typescript-eslint/no-restricted-types': [
      'error',
      { types: { Buffer: notPortable, 'NodeJS.Timeout': notPortable } },
    ],
    'no-restricted-properties': ['error', { object: 'globalThis', property: 'process', message: notPortable }],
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
  portableRules,
);
