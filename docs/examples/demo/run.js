// Runs one test three times through Mocha: green though wrong, caught by whenready, and fixed.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const commands = {
  mocha: pathOf('../../../node_modules/mocha/bin/mocha.js'),
  whenready: pathOf('../../../dist/cjs/cli/main.js'),
};

const acts = [
  { title: 'Green, though its assertion is false', command: 'mocha wrong.spec.js', status: 0, shows: /1 passing/ },
  {
    title: 'The same test, with whenready in front',
    command: 'whenready mocha wrong.spec.js',
    status: 1,
    shows: /\[whenready late-failure][^]*wrong\.spec\.js:5:/,
  },
  { title: 'Fixed', command: 'whenready mocha fixed.spec.js', status: 0, shows: /1 passing[^]*no findings/ },
];

for (const [index, { title, command, status, shows }] of acts.entries()) {
  const [name, ...args] = command.split(' ');
  const result = spawnSync(process.execPath, [commands[name], ...args], { cwd: pathOf('.'), encoding: 'utf8' });
  const output = result.stdout + result.stderr;
  console.log(`── ${index + 1}. ${title}\n\n$ npx ${command}\n${output}`);
  if (result.status !== status || !shows.test(output)) {
    console.error(`This run should have exited with ${status} and shown ${shows}. It exited with ${result.status}.`);
    process.exitCode = 1;
  }
}
