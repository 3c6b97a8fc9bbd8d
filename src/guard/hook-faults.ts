import type { Scope } from '../scope/scope.js';
import { shared } from '../scope/shared.js';
import { show } from '../scope/show.js';
import type { Stray } from '../scope/strays.js';
import { formatLocation, userFramesOf } from '../scope/traces.js';
import { failsOn } from './levels.js';
import { printToStderr } from './stderr.js';
import { tally } from './tally.js';

/** A test that a hook's fault is about to fail. */
export interface Victim {
  readonly name: string;
  /** Whether that is sure to fail the run. */
  readonly isFinal: boolean;
}

/** The name of the test that each fault of a hook has failed for good. */
const firstVictims = shared('hook-faults', () => new Map<string, string>());

/**
 * Whether `stray` is a fault of a `beforeEach` hook that has already failed the run. One broken hook would otherwise
 * fail a whole suite of correct tests, so each repeat is a one-line warning instead.
 */
export function isRepeatedHookFault({ error, origins: [origin] }: Stray, scope: Scope, victim: Victim): boolean {
  const start = origin?.isSetUp && failsOn('late-failure', scope) ? userFramesOf(origin).at(-1) : undefined;
  if (!start) return false;
  const key = [formatLocation(start), userFramesOf(error)[0]?.text, show(error)].join('\n');
  const first = firstVictims.get(key);
  if (first === undefined) {
    if (victim.isFinal) firstVictims.set(key, victim.name);
    return false;
  }
  tally('warn late-failure');
  printToStderr(
    `Warning in "${victim.name}": the hook at ${formatLocation(start)} failed late, as it did for "${first}".`,
  );
  return true;
}

export function forgetHookFaults(): void {
  firstVictims.clear();
}
