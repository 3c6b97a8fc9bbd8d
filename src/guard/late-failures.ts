import { type Obligation, unmetObligationOf } from '../scope/obligations.js';
import type { Scope } from '../scope/scope.js';
import type { Stray } from '../scope/strays.js';
import { type Frame, framesOf, isUserFile, type Location, userFramesOf } from '../scope/traces.js';
import type { Finding } from './finding.js';
import { failsOn } from './levels.js';

/** Tells whether a location lies in the source of the test at hand. */
export type IsInTest = (location: Location) => boolean;

const FIXES = {
  unhandledRejection: 'await that work, or return its promise from the test.',
  uncaughtException: 'make the test wait for the callback, with a Waiter or a promise that the callback settles.',
};

/** The finding for an error that nothing caught. `owner` is the test's name, once it is too late to fail it. */
export function lateFailure(stray: Stray, scope: Scope, isInTest: IsInTest, owner?: string): Finding {
  const thrown = { error: stray.error };
  const dropped = unmetObligationOf(stray.promise);
  if (dropped && !owner && failsOn('missing-await', scope)) {
    scope.obligations.delete(dropped);
    return { ...missingAwait(dropped), problem: `Nothing waited for this ${dropped.subject}, and it failed:`, thrown };
  }

  const origin = stray.origins.map(userFramesOf).find((frames) => frames.length > 0) ?? [];
  const start = origin.findLast(isInTest) ?? origin.at(-1);
  const frames = framesOf(stray.error);
  return {
    kind: 'late-failure',
    problem: owner
      ? `The test "${owner}" had already ended when work that it started failed:`
      : 'The test did not wait for work that it started, and that work failed:',
    thrown,
    frames: frames.some(({ file }) => isUserFile(file)) ? frames : origin.length > 0 ? origin : frames,
    related: start && [['Started at', start]],
    fix: FIXES[stray.event],
  };
}

/** The finding for a promise or `Waiter` of ours that the test did not wait for. */
export function missingAwait({ subject, trace, fix }: Obligation): Finding {
  const frames: Frame[] = userFramesOf(trace);
  const problem = `Nothing waited for this ${subject}, so the test would pass whatever came of it.`;
  return { kind: 'missing-await', problem, frames, fix };
}
