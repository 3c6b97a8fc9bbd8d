import { InnerRun } from '../node/clock/inner-run.js';
import type { TrackedScope } from '../node/scope/tracked-scope.js';
import { takeUncaught, type UncaughtError } from '../node/scope/uncaught-error.js';
import { failureDelivered } from '../scope/index.js';
import type { InnerRunOptions } from '../time/engine-types.js';
import { toError } from './finding-error.js';
import { lateFailure } from './findings/late-failure/finding.js';
import { missingAwait } from './findings/missing-await.js';
import { failsOn } from './levels.js';

/** See `Engine`. */
export async function failuresOf(body: () => unknown, options: InnerRunOptions): Promise<unknown[]> {
  const run = new InnerRun(options, { settlesAfterFailure: true, onUncaught });
  const { scope, time, uncaughtErrors } = run;
  try {
    const { errors } = await run.run(body);
    const late = takeUncaught(uncaughtErrors).filter(({ error }) => !errors.includes(error));
    errors.push(...late.map((uncaught) => toError(lateFailure(uncaught, { scope }), false)), ...time.takeErrors());
    // What a failed run left undone is a consequence, and no concern of the test either.
    if (errors.length === 0) errors.push(...unmetExpectations(scope));
    if (errors.length > 0) scope.obligations.clear();
    errors.forEach(failureDelivered);
    return errors;
  } finally {
    scope.finalChecks.length = 0;
    run.close();
  }
}

function onUncaught(uncaught: UncaughtError, run: InnerRun): boolean {
  const { scope } = run;
  // A finding that is not an error is left to the test, which warns of it or excuses it.
  if (!scope.isOpen || !failsOn('late-failure', scope)) return scope.parent?.owner.onUncaught(uncaught) ?? false;
  run.uncaughtErrors.push(uncaught);
  // The error may be the reason why the body will never end, and then nothing would shrink.
  if (!scope.bodyEnded) run.interrupt(uncaught.error);
  return true;
}

function unmetExpectations(scope: TrackedScope): unknown[] {
  const errors = scope.failedChecks();
  const dropped = failsOn('missing-await', scope) ? scope.unmetObligations() : [];
  return [...errors, ...dropped.map((obligation) => toError(missingAwait(obligation), false))];
}
