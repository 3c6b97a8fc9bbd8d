import type { TrackedScope } from '../../../node/scope/tracked-scope.js';
import type { UncaughtError } from '../../../node/scope/uncaught-error.js';
import { type Frame, frameAt, framesOf, isUserFile, type Location, tracedFrames } from '../../../platform/index.js';
import { droppedFailure, LATE_FIXES, LATE_FIXES_IN_BODY, lateProblem } from '../../../scope/finding.js';
import { unmetObligationOf } from '../../../scope/index.js';
import { chosenLevelOf } from '../../levels.js';
import { isTestCode } from '../../source/helpers.js';
import { siteAt } from '../../source/place.js';
import type { TestSource } from '../../source/test-source.js';
import { doneOf, librarysFix } from '../advice.js';
import type { Finding } from '../finding.js';
import { droppedPromiseFix } from './fixes.js';

const FIX_AFTER_HOOK =
  'close or stop what the test has left running before that hook, or catch the error where it arises. ' +
  'If the hook starts the work, make the hook wait for it.';

/** What is known of the test that an uncaught error belongs to. */
export interface FailureOwner {
  readonly scope: TrackedScope;
  readonly test?: TestSource | undefined;
  /** Its name, once it is too late to fail it. */
  readonly endedAs?: string;
  /** Whether its body failed or timed out, and so says nothing of what it would have waited for. */
  readonly wasCutShort?: boolean;
}

/** The finding for an error that nothing caught. */
export function lateFailure(uncaught: UncaughtError, { scope, test, endedAs, wasCutShort }: FailureOwner): Finding {
  const thrown = { error: uncaught.error };
  const dropped = unmetObligationOf(uncaught.promise);
  if (
    dropped &&
    (!endedAs || scope.lingers) &&
    !scope.allowed.has('missing-await') &&
    chosenLevelOf('missing-await', scope) === 'error'
  ) {
    scope.obligations.delete(dropped);
    return droppedFailure(dropped, uncaught.error);
  }

  const isInTest = (location: Location): boolean => test?.contains(location) === true;
  const origins = uncaught.origins.map(tracedFrames).filter((frames) => frames.length > 0);
  const origin = origins.find((frames) => frames.some(isInTest)) ?? origins[0] ?? [];
  const start = origin.findLast(isInTest) ?? origin.at(-1);
  const own = framesOf(uncaught.error);
  const frames = own.some(({ file }) => isUserFile(file)) || origin.length === 0 ? own : origin;
  const usersFrames = frames.filter(({ file }) => isUserFile(file));
  const lead = test && testsLineFor(usersFrames, origin, test);
  const related = [
    ['Thrown at', lead && frames === own ? usersFrames[0] : undefined] as const,
    ['Started at', start] as const,
  ];
  const didNotWait = uncaught.isAfterBody && !wasCutShort;
  return {
    kind: 'late-failure',
    problem: problemOf(uncaught, endedAs, didNotWait),
    thrown,
    frames: lead ? [lead, ...frames.filter((frame) => frame !== lead)] : frames,
    related: related.flatMap(([label, location]) => (location ? [[label, location] as const] : [])),
    fix: librarysFix(usersFrames) ?? fixFor(uncaught, didNotWait, test, start ?? usersFrames.findLast(isInTest)),
  };
}

function problemOf({ laterHook }: UncaughtError, endedAs: string | undefined, didNotWait: boolean): string {
  const when = laterHook ? `, and ${laterHook} had begun,` : '';
  if (endedAs) return `The test "${endedAs}" had already ended${when} when work that it started failed:`;
  if (laterHook) return `Work of the test failed once ${laterHook} had begun, which may have set it off:`;
  return lateProblem(didNotWait);
}

function fixFor(
  uncaught: UncaughtError,
  didNotWait: boolean,
  test: TestSource | undefined,
  start: Location | undefined,
): string {
  if (uncaught.laterHook) return FIX_AFTER_HOOK;
  if (!didNotWait) return LATE_FIXES_IN_BODY[uncaught.event];
  const done = doneOf(test);
  if (done) return `call ${done}() only when that work has ended, and pass its error on: ${done}(error).`;
  return (uncaught.event === 'unhandledRejection' && droppedPromiseFix(start, test)) || LATE_FIXES[uncaught.event];
}

/** The line of the test to lead with, if the error was thrown in other code. The fault is the test's, and so is the fix. */
function testsLineFor(thrownAt: readonly Frame[], origin: readonly Frame[], test: TestSource): Frame | undefined {
  const { file } = test.syntax;
  const [top] = thrownAt;
  if (top && (top.file === file.path || (isTestCode(top.file) && siteAt(top)))) return undefined;
  const known = [...thrownAt, ...origin];
  const found = known.find((frame) => test.contains(frame)) ?? known.find((frame) => frame.file === file.path);
  return found ?? frameAt(file.locationOf(test.registration.start));
}
