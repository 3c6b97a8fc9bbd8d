#!/usr/bin/env node
// The `whenready` command. Begin here: it reads the `options.ts`, has `launch.ts` start the user's runner with the guard
// added, and prints the `summary.ts` when that exits.
import { join } from 'node:path';
import { startTally } from '../guard/report/tally.js';
import { nativeRequire, packageRoot } from '../runtime/shared.js';
import { prepareLaunch } from './launch.js';
import { parseRequest, usage, UsageError } from './options.js';
import { summarise } from './summary.js';

/** Arguments with which a runner only prints something. */
const RUNS_NO_TESTS =
  /^(?:-h|--help|--version|list|init|--listTests|--showConfig|--clearCache|--dry-run|--merge-?[rR]eports.*)$/;

async function main(argv: string[]): Promise<void> {
  const request = parseRequest(argv);
  if (request.action !== 'run') {
    const { version } = nativeRequire(join(packageRoot, 'package.json')) as { version: string };
    return console.log(request.action === 'help' ? usage : version);
  }
  const launch = prepareLaunch(request.runner, request.args);
  const tallyFile = startTally(request.settings);
  Object.assign(process.env, request.environment);
  const expectsTests = !request.args.some((arg) => RUNS_NO_TESTS.test(arg));
  // Mocha sets the exit code in a later listener of its own, so setting ours would not be enough.
  const exit = process.exit.bind(process);
  process.once('exit', (code) => summarise(tallyFile, expectsTests) && exit(code || 1));
  await launch();
}

main(process.argv.slice(2)).catch((error: unknown) => {
  console.error(error instanceof UsageError ? `whenready: ${error.message}` : error);
  process.exitCode = error instanceof UsageError ? 2 : 1;
});
