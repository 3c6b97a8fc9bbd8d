#!/usr/bin/env node
// The `whenready` command. Begin here: it reads the `options.ts`, starts a runner through `run-here.ts` or any other
// command through `run-command.ts`, and prints the summary when that exits. `shake.ts` starts it many times.
// @build entry
import { dirname, join } from 'node:path';
import { hasPreload } from '../node/command/preload-flag.js';
import { nativeRequire, packageRoot, printToStderr } from '../node/index.js';
import {
  COMMAND_VARIABLE,
  type CommandSettings,
  reportError,
  type Round,
  ROUND_VARIABLE,
  startEventLog,
} from '../report/index.js';
import { packagedRunners, runners } from '../runners/list.js';
import { endAs } from './child.js';
import { describeMisplacedOptions } from './misplaced-options.js';
import { parseRequest, usage } from './options.js';
import { runCommand } from './run-command.js';
import { RunFolder } from './run-folder.js';
import { prepareRunner } from './run-here.js';
import { summarise } from './summary.js';

async function main(argv: string[]): Promise<void> {
  const request = parseRequest(argv);
  if (request.action !== 'run') {
    const { version } = nativeRequire(join(packageRoot, 'package.json')) as { version: string };
    return console.log(request.action === 'help' ? usage : version);
  }
  const { command, args } = request;
  const round = takeRound();
  const outer = outerCommand();
  // A script may have a `whenready --shake` of its own, inside a round of this one.
  if (!round && !outer?.round) {
    if (request.shake) return void (process.exitCode = await (await import('./shake.js')).shake(request.shake));
    if (request.replay) return void (process.exitCode = await (await import('./shake.js')).replay(request.replay));
  }
  const own = round ? settingsOfRound(request.settings, round) : request.settings;
  const runner = packagedRunners.find(({ name }) => name === command);
  const runHere = runner && prepareRunner(runner, args);
  let expectsTests = round?.purpose !== 'search' && !args.some(onlyPrints);
  // At the end it is not lost in the runner's output.
  const misplaced = describeMisplacedOptions(argv.slice(0, -args.length - 1), command, args);
  if (misplaced) process.once('exit', () => printToStderr(`\n${misplaced}`));
  // What a round leaves goes with the folder of its search.
  const folder = outer ? undefined : new RunFolder(round && dirname(round.planFile));
  const settings = folder ? summariseAtExit(own, folder, () => expectsTests) : joinOuterCommand(own, outer ?? {});
  process.env[COMMAND_VARIABLE] = JSON.stringify(settings);
  if (runHere) return runHere();
  await runCommand(command, args, dirname(settings.eventFile ?? ''), folder).then(endAs, (error: unknown) => {
    expectsTests = false;
    throw error;
  });
}

/** Whether a runner that is given `arg` runs no test. */
function onlyPrints(arg: string): boolean {
  return (
    /^(?:-h|--help|--version)$/.test(arg) || runners.some(({ printOnlyArguments }) => printOnlyArguments?.test(arg))
  );
}

/** Takes it out of the environment, so that what a test starts is no round. */
function takeRound(): Round | undefined {
  const text = process.env[ROUND_VARIABLE];
  delete process.env[ROUND_VARIABLE];
  return text ? (JSON.parse(text) as Round) : undefined;
}

/** A delay may outlast the guard's hold, and what it then finds undone would be no fault of the test. */
function settingsOfRound(settings: CommandSettings, round: Round): CommandSettings {
  if (round.purpose === 'survey') return { ...settings, round };
  const audits = {
    'swallowed-failure': 'off',
    'unreached-assertion': 'off',
    'missing-await': 'off',
    'late-assertion': 'off',
    leak: 'off',
  } as const;
  return { ...settings, round, findings: { ...settings.findings, ...audits } };
}

/** Under `whenready npm test`, a script may have a `whenready` of its own. */
function outerCommand(): CommandSettings | undefined {
  const text = hasPreload(process.env) && process.env[COMMAND_VARIABLE];
  return text ? (JSON.parse(text) as CommandSettings) : undefined;
}

/** The outer one sums up, and its options win. */
function joinOuterCommand(own: CommandSettings, outer: CommandSettings): CommandSettings {
  const { observe, warn } = outer.observe || outer.warn ? outer : own;
  return { ...own, ...outer, observe, warn, findings: { ...own.findings, ...outer.findings } };
}

function summariseAtExit(own: CommandSettings, folder: RunFolder, expectsTests: () => boolean): CommandSettings {
  const settings = { ...own, root: process.cwd(), pid: process.pid };
  const eventFile = startEventLog(settings, folder.path);
  // Mocha sets the exit code in a later listener of its own, so setting ours would not be enough.
  const exit = process.exit.bind(process);
  process.once('exit', (code) => summarise(eventFile, expectsTests()) && exit(code || 1));
  return { ...settings, eventFile };
}

main(process.argv.slice(2)).catch((error: unknown) => void (process.exitCode = reportError(error)));
