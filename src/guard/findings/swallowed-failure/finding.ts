import {
  type Frame,
  framesOf,
  isUserFile,
  type Location,
  peek,
  tracedFrames,
  userFramesOf,
} from '../../../runtime/index.js';
import { type Failure, type TestRecord, wasDelivered } from '../../observers/recorder.js';
import { isObserved } from '../../observers/sites.js';
import {
  ancestorsOf,
  calleeName,
  callTaking,
  descendantsOf,
  enclosingFunction,
  isCall,
  isFunction,
  type Node,
  stepsUp,
} from '../../source/nodes.js';
import { placeOf, siteAt } from '../../source/place.js';
import { expectsError, isSentinel, type Site } from '../../source/sites.js';
import type { Syntax } from '../../source/syntax.js';
import { helpersOf, type TestSource } from '../../source/test-source.js';
import type { Finding } from '../finding.js';
import { isDeliberate } from './excuses.js';

/** Calls whose purpose is to try until something passes. */
const TRIES = /^(?:waitFor\w*|waitUntil|poll\w*|eventually|retry\w*|until|toPass|any)$/;

/** The test in whose time a failure came. */
export interface Suspect {
  readonly file: string | undefined;
  readonly realm: typeof globalThis;
  readonly record: TestRecord;
  readonly test: TestSource | undefined;
  isInTest(location: Location): boolean;
}

/** The finding for a failed assertion whose error never surfaced, unless the test meant it to fail. */
export function swallowedFinding(failure: Failure, suspect: Suspect): Finding[] {
  const { error } = failure;
  if (wasDelivered(error) || !isSwallowed(failure, suspect)) return [];
  return [
    {
      kind: 'swallowed-failure',
      problem: 'An assertion failed, but something caught its error, so the test would have passed:',
      thrown: { error },
      frames: framesOfFailure(failure),
      fix:
        'let the error reach the test: move the assertion out of the try, the callback or the race, or wrap it with a ' +
        "Waiter. If it is meant to fail, assert on its error or call allow('swallowed-failure').",
    },
  ];
}

/** An async matcher fails with no frame of the user's on the stack, but its chain was started at the assertion. */
function framesOfFailure({ error, origin }: Failure): Frame[] {
  const isAsyncMatcher = peek(error, 'code') !== 'ERR_ASSERTION' || /reject/i.test(String(peek(error, 'operator')));
  return isAsyncMatcher && userFramesOf(error).length === 0 ? tracedFrames(origin) : framesOf(error);
}

function isSwallowed(failure: Failure, suspect: Suspect): boolean {
  const frames = framesOfFailure(failure).filter(({ file }) => isUserFile(file));
  const [top] = frames;
  const [place, site] = [placeOf(top), siteAt(top)];
  // Without a site, the error came from inside a dependency or was made by hand as an expected value.
  if (!top || !place || !site) return false;
  const { syntax } = place;
  // If we cannot see the site run, we cannot see it pass on a later try either.
  if (!syntax.hasRun(site) && !isSentinel(site) && !isObserved(site, syntax, suspect.realm)) return false;
  const isByCodeUnderTest = peek(failure.error, 'code') === 'ERR_ASSERTION' && top.file !== suspect.file;
  if (isByCodeUnderTest || (failure.context === 'closed' && !suspect.isInTest(top))) return false;

  const callees = ancestorsOf(site.node).filter(isCall).map(calleeName);
  const later = suspect.record.placesRunSince(failure.moment);
  const isOneOfMany = callees.includes('allSettled') && callees.includes('map');
  const isRetried = later.some((location) => syntax.file.holds(site, location)) && !isOneOfMany;
  if (isRetried || [...callees, ...site.words].some((name) => TRIES.test(name))) return false;

  // The test saw what it was waiting for. That the code under test calls back again afterwards is not its fault.
  const hadHeld =
    failure.afterBody &&
    suspect.isInTest(top) &&
    suspect.record.placesHeldInBody().some((location) => syntax.file.holds(site, location));
  if (hadHeld) return false;

  // A sentinel that loses a race has rightly changed nothing.
  if (isSentinel(site) && (failure.afterBody || callees.includes('race'))) return false;
  if (standsInForError(site, syntax)) return true;

  const { record, test } = suspect;
  const ran = record.placesRunSince(0).flatMap((location) => siteAt(location) ?? []);
  if (record.hasSkippedLines && test) {
    // Any assertion of the test or of its helpers may have run, and of some helpers only the name is known.
    if (test.calls.some((call) => /throw|reject|fail|raise/i.test(calleeName(call)))) return false;
    ran.push(...[test, ...helpersOf(test)].flatMap(({ sites }) => sites));
  }
  const checks = ran.filter((other) => other !== site);
  return !isDeliberate({ site, frames, reads: failure.reads, checks });
}

/** Whether the failure took the place of an error that the test expected from the statement before it. */
function standsInForError(site: Site, syntax: Syntax): boolean {
  const steps = stepsUp(site.node);
  const [statement, block] = steps.find(([, parent]) => parent.type === 'BlockStatement' || isFunction(parent)) ?? [];
  const hasPrelude =
    block?.type === 'BlockStatement' &&
    block.body.some((each) => (each as Node).start < (statement?.start ?? 0) && descendantsOf(each).some(isCall));
  const callback = enclosingFunction(site.node);
  const call = callback && callTaking(callback);
  if (isSentinel(site))
    return (hasPrelude && block.parent?.type === 'TryStatement') || (!!call && calleeName(call) === 'then');

  // A bare `rejects` or `throws` accepts any error. A matcher of the user's own may be what is being tested.
  const outer = call && syntax.siteAt(call.start);
  const isCommon =
    site.style === 'assert' || /^(?:toBe|to(?:Strict)?Equal|toHaveLength|equal|eql)$/.test(site.words.at(-1) ?? '');
  return hasPrelude && isCommon && !!outer && expectsError(outer) && outer.operands.length === 1;
}
