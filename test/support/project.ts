// Small projects in the scratch folder, and commands run in them.
import { spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { inject } from 'vitest';

export const scratch = inject('scratch');
export const node = process.env.WHENREADY_TEST_NODE ?? process.execPath;
export const whenready = join(scratch, 'node_modules/whenready/dist/cjs/cli/main.js');

/** Writes `files`, a map from path to text, to a new folder in which the package and the runners resolve. */
export function createProject(files, parent = scratch) {
  const folder = mkdtempSync(join(parent, 'project-'));
  for (const [name, text] of Object.entries({ 'package.json': '{}', ...files })) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

/** Starts `command`. `ended` gives its exit code and output. */
export function start(command, args, cwd, env = {}, timeout?) {
  const inherited = Object.entries(process.env).filter(
    ([key]) => !/^(VITEST|WHENREADY|NODE_|FORCE_COLOR|TEST$)/.test(key),
  );
  const child = spawn(command, args, {
    cwd,
    env: { ...Object.fromEntries(inherited), NO_COLOR: '1', ...env },
    timeout,
    killSignal: 'SIGKILL',
  });
  const streams = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (text) => (streams[name] += text));
  const ended = new Promise((resolve, reject) => {
    child.on('error', reject);
    child.on('close', (code, signal) => resolve({ code, signal, ...streams, output: streams.stdout + streams.stderr }));
  });
  return { child, streams, ended };
}

/** The child is killed just inside a test's timeout, so that one which hangs does not outlive the run. */
export const runNode = (args, cwd, env?) => start(node, args, cwd, env, 115_000).ended;

/** Runs an ES module with no runner around it. */
export const runScript = (source, env?) => runNode(['script.mjs'], createProject({ 'script.mjs': source }), env);
