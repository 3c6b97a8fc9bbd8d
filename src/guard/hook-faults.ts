import type { Scope } from '../scope/scope.js';
import { shared } from '../scope/shared.js';
import { show } from '../scope/show.js';
import type { Stray } from '../scope/strays.js';
import { formatLocation, userFramesOf } from '../scope/traces.js';
import type { Declaration } from './declaration.js';
import { levelOf } from './levels.js';
import { printToStderr, tally } from './tally.js';

interface Victim {
  readonly name: string;
  readonly declaration: Declaration;
}

/** The test that each fault of a hook has failed. */
const firstVictims = shared('hook-faults', () => new Map<string, Victim>());

/**
 * Whether `stray` is a fault of a `beforeEach` hook that has already failed another test. One broken hook would
 * otherwise fail a whole suite of correct tests, so each repeat is a one-line warning instead.
 */
export function isRepeatedHookFault({ error, origins: [origin] }: Stray, scope: Scope, test: Victim): boolean {
  if (!origin?.isSetUp || scope.allowed.has('late-failure') || levelOf('late-failure', scope) !== 'error') return false;
  const start = userFramesOf(origin).at(-1);
  if (!start) return false;
  const key = [formatLocation(start), userFramesOf(error)[0]?.text, show(error)].join('\n');
  const first = firstVictims.get(key);
  if (!first) firstVictims.set(key, test);
  if (!first || first.declaration === test.declaration) return false;
  tally('warn late-failure');
  printToStderr(
    `Warning in "${test.name}": the hook at ${formatLocation(start)} failed late, as it did for "${first.name}".`,
  );
  return true;
}

export function forgetHookFaults(): void {
  firstVictims.clear();
}
