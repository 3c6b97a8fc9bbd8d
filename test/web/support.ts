// Runs Vitest's browser mode in a child process.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'vitest';
import { chromium, sayMissing } from '../support/platforms.ts';
import { createProject, runNode, scratch } from '../support/project.ts';

export const vitestBin = join(scratch, 'node_modules/vitest/vitest.mjs');

/** `describe`, for tests that need a browser. */
export function describeInChromium(title, define) {
  if (chromium) describe(title, define);
  else test(title, ({ skip }) => skip(sayMissing('chromium', title)));
}

// The JSON reporter gives stacks as the page saw them, and this gives them as the terminal does.
const REPORTER = `
import { writeFileSync } from 'node:fs';
export default class {
  onTestRunEnd(modules) {
    const textOf = (error, { project }) =>
      [error.message, ...project.browser.parseErrorStacktrace(error).map(({ file, line, column }) => \`    at \${file}:\${line}:\${column}\`)].join('\\n');
    const tests = modules.flatMap((module) => [...module.children.allTests()]);
    writeFileSync('tests.json', JSON.stringify(tests.map((test) => ({
      title: test.name,
      status: test.result().state,
      message: (test.result().errors ?? []).map((error) => textOf(error, test)).join('\\n'),
    }))));
  }
}`;

/** Runs a project of `files`, which has a config for Chromium. `command` goes before Vitest's own arguments. */
export async function runInChromium(files, command = [vitestBin]) {
  const folder = createProject({ 'package.json': '{ "type": "module" }', 'reporter.js': REPORTER, ...files });
  const run = await runNode([...command, 'run', '--reporter=default', '--reporter=./reporter.js'], folder);
  const tests = JSON.parse(readFileSync(join(folder, 'tests.json'), 'utf8'));
  return { ...run, tests, verdict: (title) => tests.find((each) => each.title === title) ?? { message: run.output } };
}
