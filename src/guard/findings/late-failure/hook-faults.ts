// One broken `beforeEach` or `afterEach` hook would fail a whole suite of correct tests. So once it has failed the run,
// each repeat of its fault is a one-line warning.
import type { UncaughtError } from '../../../node/scope/uncaught-error.js';
import { formatLocation, type Frame, show, tracedFrames, userFramesOf } from '../../../platform/index.js';
import { testFailedBy } from '../../ledger.js';
import type { Finding } from '../finding.js';

interface HookFault {
  readonly frame: Frame;
  readonly what: string;
}

/** How a hook has brought the error about, if one has. */
function faultIn({ origins: [origin], laterHook, error }: UncaughtError): HookFault | undefined {
  const [start, [thrownAt]] = [tracedFrames(origin).at(-1), userFramesOf(error)];
  if (start && origin?.isSetUp) return { frame: start, what: `the hook at ${formatLocation(start)} failed late` };
  const frame = start ?? thrownAt;
  return frame && laterHook
    ? { frame, what: `work from ${formatLocation(frame)} failed once ${laterHook} had begun` }
    : undefined;
}

/** What is the same each time that a hook has this fault. */
export function hookFaultOf(uncaught: UncaughtError): string | undefined {
  const fault = faultIn(uncaught);
  return fault && [fault.what, userFramesOf(uncaught.error)[0]?.text, show(uncaught.error)].join('\n');
}

/** The short finding for `uncaught`, if it is a hook's fault that has already failed the run. */
export function repeatOf(uncaught: UncaughtError): Finding | undefined {
  const [fault, first] = [faultIn(uncaught), testFailedBy(hookFaultOf(uncaught) ?? '')];
  if (!fault || first === undefined) return undefined;
  const problem = `${fault.what}, as it did for "${first}".`;
  return {
    kind: 'late-failure',
    problem,
    frames: [fault.frame],
    fix: 'make the hook wait for the work that it starts.',
  };
}
