// Runs small projects through Playwright Test, and reads the verdicts from its JSON report.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { launchOptions } from '../../support/platforms.ts';
import { createProject, runNode, scratch, whenready } from '../../support/project.ts';

export const playwright = join(scratch, 'node_modules/@playwright/test/cli.js');
export const IMPORTS = `import { expect, test } from '@playwright/test';`;

export function configOf({ use = {}, ...others } = {}) {
  const reporter = [['list'], ['json', { outputFile: 'report.json' }]];
  const config = { workers: 1, testMatch: '*.test.*', reporter, use: { launchOptions, ...use }, ...others };
  return `export default ${JSON.stringify(config)};`;
}

/** `source` is the file a.test.ts, after the imports on its first line. */
export const projectOf = (source, config = {}, files = {}) =>
  createProject({ 'a.test.ts': IMPORTS + source, 'playwright.config.ts': configOf(config), ...files });

export const readJson = (folder, name) => JSON.parse(readFileSync(join(folder, name), 'utf8'));

const specsIn = ({ specs = [], suites = [] }) => [...specs, ...suites.flatMap(specsIn)];

export async function run(words, folder, env = {}) {
  const ending = await runNode(words, folder, { CI: '', ...env });
  const report = existsSync(join(folder, 'report.json')) ? readJson(folder, 'report.json') : { suites: [] };
  const specs = specsIn(report);
  const resultOf = (title) => specs.find((spec) => spec.title === title).tests[0].results.at(-1);
  const verdict = (title) => {
    const { status } = specs.find((spec) => spec.title === title).tests[0];
    const message = resultOf(title).errors.map((error) => error.message);
    return {
      status: { expected: 'passed', unexpected: 'failed' }[status] ?? status,
      message: stripVTControlCharacters(message.join('\n')),
    };
  };
  return { ...ending, output: stripVTControlCharacters(ending.output), report, specs, resultOf, verdict };
}

export const runGuarded = (folder, ours = [], theirs = [], env = {}) =>
  run([whenready, ...ours, 'playwright', 'test', ...theirs], folder, env);
export const runPlain = (folder, args = []) => run([playwright, 'test', ...args], folder);
