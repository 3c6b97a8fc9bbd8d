import { framesOf, isUserFile, type Location, tracedFrames } from '../../../runtime/index.js';
import { unmetObligationOf } from '../../../scope/obligations.js';
import type { Scope } from '../../../scope/scope.js';
import type { Stray } from '../../../scope/stray.js';
import { failsOn } from '../../report/levels.js';
import type { Finding } from '../finding.js';
import { missingAwait } from '../missing-await.js';

/** Tells whether a location lies in the source of the test at hand. */
export type IsInTest = (location: Location) => boolean;

const FIXES = {
  unhandledRejection: 'await that work, or return its promise from the test.',
  uncaughtException: 'make the test wait for the callback, with a Waiter or a promise that the callback settles.',
};

/** For a test that was still running, and may well have been waiting for this very work. */
const FIXES_IN_BODY = {
  unhandledRejection:
    'let the rejection reach the test: await or return that promise, or catch it and pass the error on.',
  uncaughtException: "pass the error on: catch it in the callback and reject the test's promise, or use a Waiter.",
};

/** What is known of the test that an uncaught error belongs to. */
export interface Culprit {
  readonly scope: Scope;
  readonly isInTest?: IsInTest;
  /** Its name, once it is too late to fail it. */
  readonly endedAs?: string;
  /** Whether its body failed or timed out, and so says nothing of what it would have waited for. */
  readonly wasCutShort?: boolean;
}

/** The finding for an error that nothing caught. */
export function lateFailure(stray: Stray, { scope, isInTest = () => false, endedAs, wasCutShort }: Culprit): Finding {
  const thrown = { error: stray.error };
  const dropped = unmetObligationOf(stray.promise);
  if (dropped && !endedAs && failsOn('missing-await', scope)) {
    scope.obligations.delete(dropped);
    return { ...missingAwait(dropped), problem: `Nothing waited for this ${dropped.subject}, and it failed:`, thrown };
  }

  const origin = stray.origins.map(tracedFrames).find((frames) => frames.length > 0) ?? [];
  const start = origin.findLast(isInTest) ?? origin.at(-1);
  const frames = framesOf(stray.error);
  const didNotWait = stray.isAfterBody && !wasCutShort;
  return {
    kind: 'late-failure',
    problem: endedAs
      ? `The test "${endedAs}" had already ended when work that it started failed:`
      : didNotWait
        ? 'The test did not wait for work that it started, and that work failed:'
        : 'Work that the test started has failed, and nothing caught the error:',
    thrown,
    frames: frames.some(({ file }) => isUserFile(file)) ? frames : origin.length > 0 ? origin : frames,
    related: start && [['Started at', start]],
    fix: (didNotWait ? FIXES : FIXES_IN_BODY)[stray.event],
  };
}
