import type { TrackedScope } from '../node/scope/tracked-scope.js';
import { Map } from '../platform/builtins.js';
import { threadSingleton, userFramesOf } from '../platform/index.js';
import { findInScope } from '../scope/index.js';
import type { SpecTest } from '../time/engine-types.js';
import type { Audit } from './audit.js';
import type { Subject } from './report-finding.js';

export interface RunningTest extends Subject, Omit<SpecTest, 'scope'> {
  readonly audit: Audit;
  /** Audits a test that has lingered. */
  judge(): void;
}

/** The open tests of this thread. Under `--observe`, one _lingers_ here after its verdict while its checks may yet run. */
export const auditedTests = threadSingleton('audited-tests', () => new Map<TrackedScope, RunningTest>());

/** The test whose code is running, while it is being audited. */
export function runningTest(): RunningTest | undefined {
  return findInScope(auditedTests);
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
