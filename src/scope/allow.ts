import { captureTrace, checkOneOf } from '../platform/index.js';
import { currentScope } from './scope.js';
import { type FindingKind, findingKinds } from './settings.js';

/** A property's body may call it on each of its runs. */
const MOST_CALLS = 10;

/**
 * Excuses the running test from one kind of finding. Call it in the test, or in a `beforeEach` hook for a whole suite.
 * It does nothing where the guard is not running, so the test still runs without it.
 *
 * @example
 * allow('unreached-assertion');
 */
export function allow(kind: FindingKind): void {
  checkOneOf('kind', kind, findingKinds);
  const allowed = currentScope()?.allowed;
  allowed?.set(kind, [...(allowed.get(kind) ?? []).slice(0, MOST_CALLS), captureTrace(allow, 4)]);
}
