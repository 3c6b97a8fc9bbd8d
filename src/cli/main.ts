#!/usr/bin/env node
// The `whenready` command. Begin here: it reads the `options.ts`, starts a runner through `run-here.ts` or any other
// command through `run-command.ts`, and gives the findings to `output.ts` at the end. `shake.ts` starts it many times.
// @build entry
import { dirname, join } from 'node:path';
import { hasPreload } from '../node/command/preload-flag.js';
import { nativeRequire, packageRoot, printToStderr } from '../node/index.js';
import { shortPath } from '../platform/index.js';
import {
  appendEvents,
  collectEvents,
  COMMAND_VARIABLE,
  type CommandSettings,
  findProject,
  openProject,
  printStuckSteps,
  type Project,
  reportError,
  type Round,
  ROUND_VARIABLE,
  type RunEvent,
  startEventLog,
  UsageError,
} from '../report/index.js';
import { packagedRunners, runners } from '../runners/list.js';
import { endAs } from './child.js';
import { mergeShards } from './merge.js';
import { describeMisplacedOptions } from './misplaced-options.js';
import { onCrash } from './on-crash.js';
import { parseRequest, type RunRequest } from './options.js';
import { Output } from './output.js';
import { runCommand } from './run-command.js';
import { RunFolder } from './run-folder.js';
import { prepareRunner } from './run-here.js';
import { usage } from './usage.js';

async function main(argv: string[]): Promise<void> {
  const request = parseRequest(argv);
  if (request.action !== 'run' && request.action !== 'merge') {
    const { version } = nativeRequire(join(packageRoot, 'package.json')) as { version: string };
    return console.log(request.action === 'help' ? usage : version);
  }
  const [round, outer] = [takeRound(), outerCommand()];
  const output = new Output(request.output, projectFor(request, outer), 'reports' in request ? request.reports : []);
  if (request.action === 'merge') return void (process.exitCode = mergeShards(request.reports, output));
  // A script may have a `whenready --shake` of its own, inside a round of this one.
  if (!round && !outer?.round) {
    if (request.shake) return void (process.exitCode = await (await import('./shake.js')).shake(request.shake, output));
    if (request.replay) return void (process.exitCode = await (await import('./replay.js')).replay(request.replay));
  }
  const { command, args } = request;
  const runner = packagedRunners.find(({ name }) => name === command);
  const runHere = runner && prepareRunner(runner, args);
  let expectsTests = round?.purpose !== 'search' && !args.some(onlyPrints);
  // At the end it is not lost in the runner's output.
  const misplaced = describeMisplacedOptions(argv.slice(0, -args.length - 1), command, args);
  if (misplaced) process.once('exit', () => printToStderr(`\n${misplaced}`));

  // A command around this one sums up, unless this one has been given reports or limits of its own.
  const sumsUp = !outer || (!outer.round && output.isDemanding);
  // What a round leaves goes with the folder of its search.
  const folder = sumsUp ? new RunFolder(round && dirname(round.planFile)) : undefined;
  let settings = joinOuterCommand(ownSettings(request, output.project, round), outer);
  if (folder) {
    const eventFile = startEventLog({ ...settings, pid: process.pid }, folder.path);
    settings = { ...settings, pid: process.pid, eventFile };
    atExit(() => sumUp(eventFile, output, { round, outer, expectsTests }));
  }
  process.env[COMMAND_VARIABLE] = JSON.stringify(settings);
  if (runHere) return runHere();
  await runCommand(command, args, dirname(settings.eventFile ?? ''), folder).then(endAs, (error: unknown) => {
    expectsTests = false;
    throw error;
  });
}

function projectFor(
  { files, output }: Pick<RunRequest, 'files' | 'output'>,
  outer: CommandSettings | undefined,
): Project {
  const project = openProject(outer?.project ?? findProject(files));
  // A path with a typo in it would otherwise make every known finding new, or prune nothing.
  if (!project.baseline && output.baseline !== 'update' && (files.baseline !== undefined || output.baseline))
    throw new UsageError(
      `There is no baseline at ${shortPath(project.baselineFile)}.\nFix: make one with --update-baseline.`,
    );
  return project;
}

function ownSettings(
  { settings }: RunRequest,
  { root, configFile, baselineFile, baseline }: Project,
  round: Round | undefined,
): CommandSettings {
  const hasProject = configFile !== undefined || baseline !== undefined || settings.updatesBaseline;
  const own = { ...settings, ...(hasProject && { project: { root, configFile, baselineFile } }) };
  return round ? settingsOfRound(own, round) : own;
}

/** The options of the outer one win. */
function joinOuterCommand(own: CommandSettings, outer: CommandSettings = {}): CommandSettings {
  return { ...own, ...outer, findings: { ...own.findings, ...outer.findings } };
}

/** `leastCode` gives the exit code that the run must have at least. */
function atExit(leastCode: () => number): void {
  // Mocha sets the exit code in a later listener of its own, so setting ours would not be enough.
  const exit = process.exit.bind(process);
  let least: number | undefined;
  onCrash(() => (least ??= leastCode()));
  process.once('exit', (code) => {
    least ??= leastCode();
    if (least > 0) exit(code || least);
  });
}

interface RunContext {
  readonly round: Round | undefined;
  readonly outer: CommandSettings | undefined;
  readonly expectsTests: boolean;
}

/** Gives the exit code that the run must have at least. */
function sumUp(eventFile: string, output: Output, { round, outer, expectsTests }: RunContext): number {
  const events = collectEvents(eventFile);
  if (!events) {
    printToStderr(`\nwhenready: no summary, because ${eventFile} was removed during the run.`);
    // Nothing shows that the limits were kept, and no report has been written.
    return output.isDemanding ? 2 : 0;
  }
  const passTo = round?.purpose === 'survey' ? round.eventFile : outer?.eventFile;
  if (passTo) appendEvents(passTo, events);
  const run = output.reportOf(events);
  const has = (type: RunEvent['type']): boolean => events.some((event) => event.type === type);
  if (!outer) {
    printStuckSteps(events);
    output.printSummary(run, expectsTests && !has('refused'));
  }
  // A script may lose its runner's exit code, as `| tee log` does.
  const hasFailed = round?.purpose !== 'search' && (has('unreported') || (has('failed') && !has('watching')));
  // The reports of a search come at its end.
  return Math.max(round ? 0 : output.finish(run, events), Number(hasFailed));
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
  return {
    ...settings,
    ...(round.isUnheld && { mode: 'observe' }),
    round,
    updatesBaseline: false,
    findings: { ...settings.findings, ...audits },
  };
}

/** Under `whenready npm test`, a script may have a `whenready` of its own. */
function outerCommand(): CommandSettings | undefined {
  const text = hasPreload(process.env) && process.env[COMMAND_VARIABLE];
  return text ? (JSON.parse(text) as CommandSettings) : undefined;
}

main(process.argv.slice(2)).catch((error: unknown) => void (process.exitCode = reportError(error)));
