import { lateFailure } from './findings/late-failure/finding.js';
import { missingAwait } from './findings/missing-await.js';
import { failsOn } from './report/levels.js';
import { toError } from './report/wording.js';
import { failureDelivered } from '../scope/assertion-events.js';
import type { Scope } from '../scope/scope.js';
import { type Stray, takeStrays } from '../scope/stray.js';
import { InnerRun, type InnerRunOptions } from '../time/inner-run.js';

/** Runs the body of `forAll` or `explore` once, as a small test of its own, and gives what went wrong, the most telling first. */
export async function failuresOf(
  body: () => unknown,
  options: Pick<InnerRunOptions, 'mode' | 'now' | 'outer' | 'trace' | 'code'>,
): Promise<unknown[]> {
  const run = new InnerRun({ ...options, settlesAfterFailure: true, onStray });
  const { scope, time, strays } = run;
  try {
    const { errors } = await run.run(body);
    const late = takeStrays(strays).filter(({ error }) => !errors.includes(error));
    errors.push(...late.map((stray) => toError(lateFailure(stray, { scope }), false)), ...time.takeErrors());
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

function onStray(stray: Stray, run: InnerRun): boolean {
  const { scope } = run;
  // A finding that is not an error is left to the test, which warns of it or excuses it.
  if (!scope.isOpen || !failsOn('late-failure', scope)) return scope.parent?.owner.onStray(stray) ?? false;
  run.strays.push(stray);
  // The error may be the reason why the body will never end, and then nothing would shrink.
  if (!scope.bodyEnded) run.interrupt(stray.error);
  return true;
}

function unmetExpectations(scope: Scope): unknown[] {
  const errors = scope.failedChecks();
  const dropped = failsOn('missing-await', scope) ? scope.unmetObligations() : [];
  return [...errors, ...dropped.map((obligation) => toError(missingAwait(obligation), false))];
}
