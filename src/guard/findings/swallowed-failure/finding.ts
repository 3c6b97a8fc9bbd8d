import {
  type Frame,
  framesOf,
  isUserFile,
  type Location,
  peek,
  tracedFrames,
  userFramesOf,
} from '../../../platform/index.js';
import { libraries } from '../../observers/libraries.js';
import { type FailedAssertion, type TestRecord, wasDelivered } from '../../observers/recorder.js';
import { isObserved } from '../../observers/sites.js';
import { helpersOf, isTestCode } from '../../source/helpers.js';
import {
  ancestorsOf,
  calleeName,
  type CallNode,
  callTaking,
  descendantsOf,
  enclosingFunction,
  isCall,
  isFunction,
  namesAlong,
  type Node,
  stepsUp,
} from '../../source/nodes.js';
import { parsedAt, siteAt } from '../../source/place.js';
import { awaitsSubject, expectsError, isSentinel, type Site } from '../../source/sites.js';
import type { Syntax } from '../../source/syntax.js';
import type { TestSource } from '../../source/test-source.js';
import { doneFix, librarysFix } from '../advice.js';
import type { Finding } from '../finding.js';
import { isDeliberate } from './excuses.js';

/** Calls whose purpose is to try until something passes. */
const TRIES = /^(?:waitFor\w*|waitUntil|poll\w*|eventually|retry\w*|until|toPass|any)$/;

/** The test in whose time a failure came. */
export interface AuditedTest {
  readonly file: string | undefined;
  readonly realm: typeof globalThis;
  readonly record: TestRecord;
  readonly test: TestSource | undefined;
  isInTest(location: Location): boolean;
}

/** The finding for a failed assertion whose error never surfaced, unless the test meant it to fail. */
export function swallowedFinding(failure: FailedAssertion, audited: AuditedTest): Finding[] {
  const { error } = failure;
  if (wasDelivered(error) || !isSwallowed(failure, audited)) return [];
  const frames = framesOfFailure(failure);
  return [
    {
      kind: 'swallowed-failure',
      problem: 'An assertion failed, but something caught its error, so the test would have passed:',
      thrown: { error },
      frames,
      fix: `${fixFor(frames, audited)} If it is meant to fail, assert on its error or call allow('swallowed-failure').`,
    },
  ];
}

function fixFor(frames: readonly Frame[], { test }: AuditedTest): string {
  const usual =
    'let the error reach the test: move the assertion out of the try, the callback or the race, or wrap it with a Waiter.';
  const usersFrames = frames.filter(({ file }) => isUserFile(file));
  const site = siteAt(usersFrames[0]);
  return librarysFix(usersFrames) ?? (test && doneFix(test, site)) ?? (site && droppedFix(site)) ?? usual;
}

/** For a promise that the test has plainly dropped, whose rejection something such as zone.js has kept to itself. */
function droppedFix(site: Site): string | undefined {
  const isDropped = (chain: Node): boolean => chain.parent?.type === 'ExpressionStatement';
  if (awaitsSubject(site) && isDropped(site.node)) return 'await this assertion, or return it from the test.';
  const callback = enclosingFunction(site.node);
  const call = callback && callTaking(callback);
  const isInTry = ancestorsOf(site.node, callback).some(({ type }) => type === 'TryStatement');
  return call && calleeName(call) === 'then' && isDropped(call) && !isInTry
    ? 'await the promise chain that it is in, or return that from the test.'
    : undefined;
}

/** An async matcher fails with no frame of the user's on the stack, but its chain was started at the assertion. */
function framesOfFailure({ error, origin }: FailedAssertion): Frame[] {
  const isAsyncMatcher = peek(error, 'code') !== 'ERR_ASSERTION' || /reject/i.test(String(peek(error, 'operator')));
  return isAsyncMatcher && userFramesOf(error).length === 0 ? tracedFrames(origin) : framesOf(error);
}

function isSwallowed(failure: FailedAssertion, audited: AuditedTest): boolean {
  const frames = framesOfFailure(failure).filter(({ file }) => isUserFile(file));
  const [top] = frames;
  const [place, site] = [parsedAt(top), siteAt(top)];
  // Without a site, the error came from inside a dependency or was made by hand as an expected value.
  if (!top || !place || !site) return false;
  const { syntax } = place;
  // If we cannot see the site run, we cannot see it pass on a later try either.
  if (!syntax.hasRun(site) && !isSentinel(site) && !isObserved(site, syntax, audited.realm)) return false;
  const isNodes = peek(failure.error, 'code') === 'ERR_ASSERTION' && site.style !== 'method';
  const isHelpersSentinel = isSentinel(site) && isTestCode(top.file) && standsInForError(site, syntax);
  const isByCodeUnderTest = isNodes && top.file !== audited.file && !isHelpersSentinel;
  if (isByCodeUnderTest || (failure.context === 'closed' && !audited.isInTest(top))) return false;

  // A listener that an earlier test has left behind says nothing of this one.
  if (audited.test?.isInOtherTest(site.node)) return false;

  const places = frames.flatMap((frame) => parsedAt(frame) ?? []);
  if (libraries.some((library) => library.excuses?.(failure.error, places))) return false;
  const callees = ancestorsOf(site.node).filter(isCall).map(calleeName);
  const later = audited.record.placesRunSince(failure.moment);
  const isOneOfMany = callees.includes('allSettled') && callees.includes('map');
  const isRetried = later.some((location) => syntax.file.contains(site, location)) && !isOneOfMany;
  const words = libraries.some((library) => library.isVerdict?.(failure.error)) ? [] : site.words;
  if (isRetried || [...callees, ...words].some((name) => TRIES.test(name))) return false;

  // The test saw what it was waiting for. That the code under test calls back again afterwards is not its fault.
  const hadPassed =
    failure.afterBody &&
    site.style !== 'method' &&
    !awaitsSubject(site) &&
    audited.isInTest(top) &&
    audited.record.placesPassedInBody().some((location) => syntax.file.contains(site, location));
  if (hadPassed) return false;

  // A sentinel that loses a race has rightly changed nothing.
  if (isSentinel(site) && (failure.afterBody || callees.includes('race'))) return false;
  if (standsInForError(site, syntax)) return true;

  const { record, test } = audited;
  const ran = record.placesRunSince(0).flatMap((location) => siteAt(location) ?? []);
  if (record.hasSkippedLines && test) {
    // Any assertion of the test or of its helpers may have run, and of some helpers only the name is known.
    const isImported = (call: Node): boolean => !!test.syntax.bindings.importOf(namesAlong(call)[0] ?? '', call);
    const mayExpectIt = (call: CallNode): boolean =>
      /throw|reject|fail|raise/i.test(calleeName(call)) && isImported(call);
    if (test.calls.some((call) => mayExpectIt(call) && !test.syntax.siteAt(call.start))) return false;
    ran.push(...[test, ...helpersOf(test)].flatMap(({ sites }) => sites));
  }
  const checks = ran.filter((other) => other !== site);
  return !isDeliberate({ site, frames, reads: failure.reads, checks });
}

const mayThrow = (node: Node): boolean => isCall(node) || /^(?:Await|New|Yield)Expression$/.test(node.type);

/** Whether the failure took the place of an error that the test expected from the statement before it. */
function standsInForError(site: Site, syntax: Syntax): boolean {
  const steps = stepsUp(site.node);
  const [statement, block] = steps.find(([, parent]) => parent.type === 'BlockStatement' || isFunction(parent)) ?? [];
  const hasPrelude =
    block?.type === 'BlockStatement' &&
    block.body.some((each) => (each as Node).start < (statement?.start ?? 0) && descendantsOf(each).some(mayThrow));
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
