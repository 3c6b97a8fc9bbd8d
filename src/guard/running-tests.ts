import type { TrackedScope } from '../node/scope/tracked-scope.js';
import { Map, Promise } from '../platform/builtins.js';
import { threadSingleton, userFramesOf } from '../platform/index.js';
import { findInScope } from '../scope/index.js';
import type { SpecTest } from '../time/engine-types.js';
import type { Audit } from './audit.js';
import type { Subject } from './report-finding.js';

export interface RunningTest extends Subject, Omit<SpecTest, 'scope'> {
  readonly audit: Audit;
  /** Gives a test that lingers the hold that it has not had. */
  holdLate(): Promise<void>;
  /** Audits a test that has lingered. */
  judge(): void;
}

/** The open tests of this thread. One that is observed _lingers_ here after its verdict, while its work may yet end. */
export const auditedTests = threadSingleton('audited-tests', () => new Map<TrackedScope, RunningTest>());

/** The test whose code is running, while it is being audited. */
export function runningTest(): RunningTest | undefined {
  return findInScope(auditedTests);
}

/** For when all the tests of a file have their verdicts. Gives a promise if any of them has work to wait for. */
export function holdLingeringTests(
  around = (hold: () => Promise<unknown>): Promise<unknown> => hold(),
): Promise<unknown> | undefined {
  const lingering = [...auditedTests.values()].filter(({ scope }) => scope.lingers);
  return lingering.length > 0 ? around(() => Promise.all(lingering.map((test) => test.holdLate()))) : undefined;
}

/** Audits the tests that have lingered, since their file has ended. */
export function judgeLingeringTests(): void {
  for (const test of auditedTests.values()) if (!test.scope.isOpen) test.judge();
}

/**
 * The scope that an uncaught error belongs to. A callback runs in the context of whoever opened its connection, so when
 * that is no open test, the error goes to the running test in whose source it was thrown.
 */
export function ownerOfError(error: unknown, byContext: TrackedScope | undefined): TrackedScope | undefined {
  if (byContext?.isOpen) return byContext;
  const frames = userFramesOf(error);
  const authors = [...auditedTests.values()].filter(({ scope, audit }) => scope.isOpen && frames.some(audit.isInTest));
  return authors.length === 1 ? authors[0]?.scope : byContext;
}
