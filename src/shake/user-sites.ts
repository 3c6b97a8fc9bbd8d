// Which of the user's lines has led to the running code. A stream opens its file in a tick and a socket hears in a
// callback, so each async resource passes on the lines that it was started from.
import { executionAsyncResource } from '../node/builtins.js';
import { runnerOf } from '../node/index.js';
import { inFlight } from '../node/work/index.js';
import { type Callable, type CallSite, captureTrace, createStamp } from '../platform/index.js';
import type { ShakenStep } from './shaken-step.js';

const DEPTH = 60;

const starts = createStamp<readonly CallSite[]>();

/** The user's frames, innermost first. There are none for a runner's own work. */
export function sitesNow(test: ShakenStep, above: Callable): readonly CallSite[] {
  if (!test.mayTrace()) return [];
  const { userSites, caller } = captureTrace(above, DEPTH);
  if (runnerOf(caller ?? '')) return [];
  if (userSites.some(test.isOwnSite)) return userSites;
  const cause = starts.get(executionAsyncResource()) ?? inFlight.runningOrigin()?.userSites ?? [];
  return userSites.length === 0 ? cause : [...userSites, ...cause.filter(test.isOwnSite)];
}

export function noteStart(resource: object, sites: readonly CallSite[]): void {
  if (sites.length > 0) starts.set(resource, sites);
}

/** Where `resource` was started, even if that was before any test. */
export function startOf(resource: object): readonly CallSite[] {
  return starts.get(resource) ?? inFlight.originOf(resource)?.userSites ?? [];
}
