// Runs test files through the four real runners, and reads their verdicts from their own reports.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createProject, node, runNode, scratch, whenready } from './project.ts';

const readJson = (file) => JSON.parse(readFileSync(file, 'utf8'));

const manifestOf = (name) => readJson(join(scratch, 'node_modules', name, 'package.json'));

/** Whether the version of `runner` under test is `version` or later. */
export const isAtLeast = (runner, version) =>
  manifestOf(runner).version.localeCompare(version, 'en', { numeric: true }) >= 0;

const readJestReport = (file) =>
  readJson(file).testResults.flatMap(({ assertionResults }) =>
    assertionResults.map(({ title, status, failureMessages, location }) => ({
      name: title,
      status: status === 'passed' || status === 'failed' ? status : 'skipped',
      message: (failureMessages ?? []).join('\n'),
      line: location?.line,
    })),
  );

const ESM = `import assert from 'node:assert/strict'; import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);`;
const CJS = `const assert = require('node:assert/strict');`;

// Reports each test as a line of JSON.
const NODE_REPORTER = `export default async function* (events) {
  for await (const { type, data } of events) {
    if ((type !== 'test:pass' && type !== 'test:fail') || data.details.type === 'suite') continue;
    const error = data.details.error?.cause ?? data.details.error;
    const status = data.skip !== undefined || data.todo !== undefined ? 'skipped' : type === 'test:pass' ? 'passed' : 'failed';
    yield JSON.stringify({ name: data.name, status, message: String(error?.stack ?? error ?? ''), line: data.line }) + '\\n';
  }
}`;

const MOCHA_REPORTER = `const { writeFileSync } = require('node:fs'), { stringify } = JSON;
module.exports = function (runner) {
  const report = { failures: [], passes: [], pending: [] };
  for (const [event, list] of Object.entries({ fail: report.failures, pass: report.passes, pending: report.pending }))
    runner.on(event, ({ title }, error) => list.push({ title, err: { stack: error?.stack, message: error?.message } }));
  runner.once('end', () => writeFileSync('report', stringify(report)));
};`;

const setups = {
  vitest: {
    bin: 'vitest/vitest.mjs',
    extension: 'mjs',
    prelude: `import { test, describe, beforeAll as before, afterAll as after, beforeEach, afterEach, aroundEach, expect, vi } from 'vitest'; ${ESM}`,
    args: ['run'],
    reportArgs: ['--reporter=default', '--reporter=json', '--outputFile=report'],
    read: readJestReport,
  },
  jest: {
    bin: 'jest/bin/jest.js',
    extension: 'cjs',
    prelude: `const before = beforeAll, after = afterAll; ${CJS}`,
    args: [],
    reportArgs: ['--json', '--outputFile=report', '--testLocationInResults'],
    read: readJestReport,
  },
  mocha: {
    bin: join('mocha', manifestOf('mocha').bin.mocha),
    extension: 'cjs',
    prelude: `const test = it; ${CJS}`,
    args: [],
    // Before 9.1, Mocha's own reporter of JSON cannot write to a file.
    reportArgs: isAtLeast('mocha', '9.1')
      ? ['--reporter=json', '--reporter-option=output=report']
      : ['--reporter=./reporter.cjs'],
    read(file) {
      const { failures, passes, pending } = readJson(file);
      return Object.entries({ failed: failures, passed: passes, skipped: pending }).flatMap(([status, tests]) =>
        tests.map(({ title, err }) => ({ name: title, status, message: err.stack ?? err.message ?? '' })),
      );
    },
  },
  node: {
    extension: 'mjs',
    prelude: `import { test, describe, before, after, beforeEach, afterEach } from 'node:test'; ${ESM}`,
    args: ['--test'],
    reportArgs: [
      '--test-reporter=./reporter.mjs',
      '--test-reporter-destination=report',
      '--test-reporter=spec',
      '--test-reporter-destination=stdout',
    ],
    read: (file) =>
      readFileSync(file, 'utf8')
        .split('\n')
        .filter(Boolean)
        .map((line) => JSON.parse(line)),
  },
};

/** A package.json with these settings for Jest. By itself, Jest 29 takes no .cjs file for a test. */
export const jestConfig = (settings = {}) => JSON.stringify({ jest: { testRegex: '\\.test\\.', ...settings } });

/** The options of `runFiles` that add each runner's line of config. */
export const setupLines = {
  // Some versions of Vite load no setup file from outside the project, and ours is in the folder above.
  vitest: {
    files: {
      'vitest.config.mjs': `export default { server: { fs: { allow: ['..'] } }, test: { setupFiles: ['whenready/vitest/setup'] } };`,
    },
  },
  jest: { files: { 'package.json': jestConfig({ setupFilesAfterEnv: ['whenready/jest/setup'] }) } },
  mocha: { files: { '.mocharc.json': '{ "require": ["whenready/mocha/setup"] }' } },
  node: { args: ['--import', 'whenready/node/setup'] },
};

/** A statement that defines `sleep` in a test file. */
export const SLEEP = 'const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));';

/** WHENREADY_TEST_RUNNERS narrows the list, for a run against another version of one of them. */
export const runners = process.env.WHENREADY_TEST_RUNNERS?.split(',') ?? Object.keys(setups);

/** Those of `names` that this run covers. */
export const only = (...names) => names.filter((name) => runners.includes(name));

/** The command of a runner from npm. */
export const binOf = (runner) => join(scratch, 'node_modules', setups[runner].bin);

/** `mjs` or `cjs`: the module format in which this runner's test files are written. */
export const extensionOf = (runner) => setups[runner].extension;

/** A statement that brings `names` from `module` into a test file of this runner. */
export const importing = (runner, names, module) =>
  extensionOf(runner) === 'mjs'
    ? `import { ${names} } from '${module}';`
    : `const { ${names} } = require('${module}');`;

/** `source` behind the runner's `test`, hooks, `assert` and `require`, which share its first line. */
export const withPrelude = (runner, source) => `${setups[runner].prelude} ${source}`;

/**
 * Runs `files`, a map from path to text. Those with `.test.` in their name are the test files.
 * `command: false` starts the runner itself instead of `whenready`, whose options are `flags`.
 * `report: false` leaves the runner's default reporter alone.
 * `andThen` is a shell command that follows the runner after `&&`, in a script under `whenready`.
 */
export async function runFiles(runner, files, options = {}) {
  const { command = true, flags = [], args = [], env, report = true, andThen } = options;
  const setup = setups[runner];
  const folder = createProject({
    'package.json': jestConfig(),
    'reporter.mjs': NODE_REPORTER,
    'reporter.cjs': MOCHA_REPORTER,
    ...files,
  });
  const testFiles =
    runner === 'mocha' || runner === 'node' ? Object.keys(files).filter((name) => name.includes('.test.')) : [];
  const bare = setup.bin ? [binOf(runner)] : [];
  const script = andThen ? ['sh', '-c', `"$@" && ${andThen}`, 'sh', node, ...bare] : [runner];
  const launcher = command ? [whenready, ...flags, ...script] : bare;
  const result = await runNode(
    [...launcher, ...setup.args, ...(report ? setup.reportArgs : []), ...args, ...testFiles],
    folder,
    env,
  );
  const tests = existsSync(join(folder, 'report')) ? setup.read(join(folder, 'report')) : [];
  const verdict = (name) => {
    const found = tests.filter((test) => test.name === name);
    if (found.length !== 1) throw new Error(`${found.length} verdicts for "${name}" in:\n${result.output}`);
    return found[0];
  };
  const named = (status) => tests.filter((test) => test.status === status).map((test) => test.name);
  return {
    ...result,
    folder,
    tests,
    /** All that the run printed or reported. */
    told: [result.output, ...tests.map(({ message }) => message)].join('\n'),
    verdict,
    passed: named('passed'),
    failed: named('failed'),
    skipped: named('skipped'),
  };
}

/** Runs `source` as the one test file, `subject.test.mjs` or `.cjs`, with the prelude. */
export function runSource(runner, source, { files = {}, ...options } = {}) {
  return runFiles(runner, { [`subject.test.${extensionOf(runner)}`]: withPrelude(runner, source), ...files }, options);
}
