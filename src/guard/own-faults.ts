import { printToStderr } from '../node/index.js';
import { Error, Set } from '../platform/builtins.js';
import { peek, show, threadSingleton } from '../platform/index.js';
import { emitEvent } from '../report/index.js';
import { settingsOf } from '../scope/index.js';
import { failRun } from './ledger.js';
import { modeOf } from './levels.js';

const reported = threadSingleton('own-faults', () => new Set<string>());

/** Fails the run for a throw inside the guard, once for each kind of throw. The tests go on. */
export function failForFault(thrown: unknown): void {
  const what = show(thrown);
  if (reported.has(what)) return;
  reported.add(what);
  emitEvent({ type: 'fault' });
  const error = new Error(
    `[whenready fault] The guard itself has failed, and may have missed findings: ${what}\n` +
      'Fix: if a test breaks a method of a built-in prototype, restore it. Otherwise please report this stack to whenready.',
  );
  error.stack = `Error: ${error.message}\n${String(peek(thrown, 'stack'))}`;
  if (modeOf({ settings: settingsOf(globalThis) }) === 'observe') printToStderr(`\n${error.stack}`);
  else failRun(error);
}

export function forgetFaults(): void {
  reported.clear();
}
