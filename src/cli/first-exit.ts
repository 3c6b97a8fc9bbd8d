// In a hidden round, tests are meant to fail, and a red one may be left out. So a runner exits as it did in the first run,
// and a script takes the same steps as then: it reaches `b` in `a && b`, but deploys nothing after a red suite.
import { appendFileSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Round } from '../report/command-settings.js';

const { stringify, parse } = JSON;

type Entry = readonly [step: string, value: number];

/** Beside the plan: the steps that the present run has started. */
export const STARTED_STEPS = 'started-steps';

/** For a runner, or for a tool that may fail a run by its coverage. */
export function keepFirstExitCode({ purpose, planFile }: Round): void {
  if (purpose === 'replay') return;
  const file = join(dirname(planFile), 'exit-codes');
  const step = startStep(join(dirname(planFile), STARTED_STEPS));
  if (purpose === 'survey') {
    append(file, [step, 1]);
    changeExitCode((code) => {
      append(file, [step, code]);
      return code;
    });
  } else {
    const codes = new Map(entriesOf(file));
    // A step whose arguments change from run to run may be any of them.
    const first = codes.get(step) ?? Number([...codes.values()].some(Boolean));
    changeExitCode(() => first);
  }
}

/** Gives its name. A script may run the same words again, as a retry or with other variables, and to another end. */
function startStep(file: string): string {
  const words = stringify([process.cwd(), ...process.argv.slice(1)]);
  const turn = entriesOf(file).filter(([other]) => other === words).length;
  append(file, [words, turn]);
  return `${words} ${turn}`;
}

function append(file: string, entry: Entry): void {
  try {
    appendFileSync(file, `${stringify(entry)}\n`);
  } catch {
    // The step then counts as one that was killed.
  }
}

function entriesOf(file: string): Entry[] {
  try {
    const lines = readFileSync(file, 'utf8').split('\n').slice(0, -1);
    return lines.map((line) => parse(line) as Entry);
  } catch {
    return [];
  }
}

function changeExitCode(change: (code: number) => number): void {
  const internals = process as unknown as Record<'reallyExit' | 'emit', (...args: unknown[]) => unknown>;
  const { reallyExit, emit } = internals;
  internals.reallyExit = (code) => reallyExit.call(process, change(Number(code ?? 0)));
  internals.emit = function (this: unknown, ...args) {
    const result = emit.apply(this, args);
    const own = Number(process.exitCode ?? 0);
    const code = args[0] === 'exit' && this === process ? change(own) : own;
    if (code !== own) process.exitCode = code;
    return result;
  };
}
