// A project that is run again and again, as a team's is.
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createProject, runNode, whenready } from '../support/project.ts';
import { binOf, extensionOf, jestConfig, SLEEP, withPrelude } from '../support/runners.ts';

export const BASELINE = 'whenready-baseline.json';

/** The bodies of a test with an unreached assertion, and of a right one. */
export const GUILTY = '() => { [].forEach((row) => assert.ok(row)); }';
export const RIGHT = '() => { assert.ok(1); }';

export const entry = (file, test, kind = 'unreached-assertion', count = 1) => ({ file, test, kind, count });
export const baselineOf = (findings) => JSON.stringify({ version: 1, findings });

/** `sources` maps a short name to the text of its test file. `files` are written as they are. */
export function suiteOn(runner, sources, files = {}) {
  const fileOf = (name) => `${name}.test.${extensionOf(runner)}`;
  const textOf = (source) => withPrelude(runner, `${SLEEP}\n${source}`);
  const folder = createProject({
    'package.json': jestConfig({ transform: {} }),
    ...Object.fromEntries(Object.entries(sources).map(([name, source]) => [fileOf(name), textOf(source)])),
    ...files,
  });
  const read = (name) => readFileSync(join(folder, name), 'utf8');
  const write = (name, text) => writeFileSync(join(folder, name), text);
  const argsOf = ({ args = [], only = Object.keys(sources) }) => [
    ...({ vitest: ['run'], node: ['--test'] }[runner] ?? []),
    ...args,
    ...only.map(fileOf).filter((name) => existsSync(join(folder, name))),
  ];
  return {
    folder,
    fileOf,
    read,
    write,
    edit: (name, source) => write(fileOf(name), textOf(source)),
    remove: (name) => rmSync(join(folder, fileOf(name))),
    know: (entries) => write(BASELINE, baselineOf(entries)),
    entries: () => JSON.parse(read(BASELINE)).findings,
    /** Starts the runner itself. */
    plain: (options = {}) => runNode([...(runner === 'node' ? [] : [binOf(runner)]), ...argsOf(options)], folder),
    /** Starts the command. `found` has a line for each finding of its JSON report. */
    async run(flags = [], options = {}) {
      const file = join(folder, 'report.json');
      rmSync(file, { force: true });
      const reporters = ['--reporter', 'text', '--reporter', 'json=report.json'];
      const ended = await runNode([whenready, ...reporters, ...flags, runner, ...argsOf(options)], folder, options.env);
      const report = existsSync(file) ? JSON.parse(read('report.json')) : undefined;
      const found = report?.findings.map(
        ({ known, kind, test }) => `${known ? 'known' : 'new'} ${kind} ${test.join(' > ')}`,
      );
      return { ...ended, report, found };
    },
  };
}
