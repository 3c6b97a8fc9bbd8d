// In a hidden round, tests are meant to fail, and a red one may be left out. So a runner exits as it did in the first run,
// and a script takes the same steps as then: it reaches `b` in `a && b`, but deploys nothing after a red suite.
import { appendFileSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Round } from '../report/command-settings.js';

const { stringify, parse } = JSON;

/** For a runner, or for a tool that may fail a run by its coverage. */
export function keepFirstExitCode({ purpose, planFile }: Round): void {
  const file = join(dirname(planFile), 'exit-codes');
  const step = stringify([process.cwd(), ...process.argv.slice(1)]);
  const note = (code: number): number => {
    try {
      appendFileSync(file, `${stringify([step, code])}\n`);
    } catch {
      // The step then counts as one that was killed.
    }
    return code;
  };
  if (purpose === 'survey') {
    note(1);
    changeExitCode(note);
  } else if (purpose === 'search') {
    const lines = readFileSync(file, { encoding: 'utf8', flag: 'a+' }).split('\n').slice(0, -1);
    const codes = new Map(lines.map((line) => parse(line) as [string, number]));
    // A step whose arguments change from run to run may be any of them.
    const first = codes.get(step) ?? Number([...codes.values()].some(Boolean));
    changeExitCode(() => first);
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
