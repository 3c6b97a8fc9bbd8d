// The two findings that need no source text and no record of work.
import { WeakSet } from '../platform/builtins.js';
import { framesOf, isUserFile, type Trace, tracedFrames } from '../platform/index.js';
import {
  droppedFailure,
  type Finding,
  LATE_FIXES,
  LATE_FIXES_IN_BODY,
  lateProblem,
  missingAwait,
} from '../scope/finding.js';
import { type FindingKind, type FindingLevel, type Obligation, type Scope, unmetObligationOf } from '../scope/index.js';
import type { Uncaught } from './runtime-types.js';

/** The dropped calls that a test has been failed for. What comes of one later is no fault of the test that is running then. */
const reported = new WeakSet<Obligation>();

export function levelOf(kind: FindingKind, { allowed, settings }: Pick<Scope, 'allowed' | 'settings'>): FindingLevel {
  return allowed.has(kind) ? 'off' : settings.findings[kind];
}

function noteReported(obligation: Obligation, scope: Scope): void {
  scope.obligations.delete(obligation);
  if (levelOf('missing-await', scope) === 'error') reported.add(obligation);
}

/** The findings for the promises and waiters that `scope` has not waited for. */
export function missingAwaits(scope: Scope): Finding[] {
  const dropped = scope.unmetObligations();
  for (const obligation of dropped) noteReported(obligation, scope);
  return dropped.map(missingAwait);
}

/** The finding for an error that nothing caught, unless a test has been failed for its cause. `trace` is that of `scope`. */
export function lateFailure(uncaught: Uncaught, scope: Scope, trace: Trace): Finding[] {
  const { error, event, promise, origin, isAfterBody } = uncaught;
  const dropped = unmetObligationOf(promise);
  if (dropped && reported.has(dropped)) return [];
  if (dropped && levelOf('missing-await', scope) === 'error') {
    noteReported(dropped, scope);
    return [droppedFailure(dropped, error)];
  }
  const [own, started] = [framesOf(error), tracedFrames(origin)];
  const hasUsersLine = (frames: typeof own): boolean => frames.some(({ file }) => isUserFile(file));
  return [
    {
      kind: 'late-failure',
      problem: lateProblem(isAfterBody),
      thrown: { error },
      frames: [own, started].find(hasUsersLine) ?? [...own, ...tracedFrames(trace)],
      related: started.slice(0, 1).map((frame) => ['Started at', frame]),
      fix: (isAfterBody ? LATE_FIXES : LATE_FIXES_IN_BODY)[event],
    },
  ];
}
