// One broken `beforeEach` hook would fail a whole suite of correct tests. So once it has failed the run, each repeat of
// its fault is a one-line warning.
import type { UncaughtError } from '../../../node/scope/uncaught-error.js';
import { formatLocation, type Frame, show, tracedFrames, userFramesOf } from '../../../platform/index.js';
import { testFailedBy } from '../../ledger.js';
import type { Finding } from '../finding.js';

/** The line of the hook that started the work which failed, if a hook did. */
function hookOf({ origins: [origin] }: UncaughtError): Frame | undefined {
  return origin?.isSetUp ? tracedFrames(origin).at(-1) : undefined;
}

/** What is the same each time that a hook has this fault. */
export function hookFaultOf(uncaught: UncaughtError): string | undefined {
  const hook = hookOf(uncaught);
  return hook && [formatLocation(hook), userFramesOf(uncaught.error)[0]?.text, show(uncaught.error)].join('\n');
}

/** The short finding for `uncaught`, if it is a hook's fault that has already failed the run. */
export function repeatOf(uncaught: UncaughtError): Finding | undefined {
  const [hook, first] = [hookOf(uncaught), testFailedBy(hookFaultOf(uncaught) ?? '')];
  if (!hook || first === undefined) return undefined;
  const problem = `the hook at ${formatLocation(hook)} failed late, as it did for "${first}".`;
  return { kind: 'late-failure', problem, frames: [hook], fix: 'make the hook wait for the work that it starts.' };
}
