import { Math, Object } from '../platform/builtins.js';
import { checkFunction, count, endsTestEarly, errorAt, hideOwnFrames, peek, show } from '../platform/index.js';
import { assertionFailed, currentScope, failureDelivered, waitedForNothing } from '../scope/index.js';
import { formatDuration } from '../time/duration.js';
import { type CallPatience, defaultPatience, resolvePatience } from '../time/patience.js';
import { currentClock, sleep } from '../time/schedule.js';
import { attempt, outOfPatience, race, type Settled } from './deadline.js';
import { mustBeAwaited } from './must-be-awaited.js';

/**
 * Retries `check` until it neither throws, rejects nor returns `false`, and gives its result. On giving up it reports
 * the attempts and the last error.
 *
 * @example
 * await eventually(() => expect(inbox).toHaveLength(1));
 */
export function eventually<T>(check: () => T, patience?: CallPatience): Promise<Exclude<Awaited<T>, false>> {
  checkFunction('check', check);
  const resolved = resolvePatience(patience);
  const { timeout, interval } = resolved;
  return mustBeAwaited('eventually()', eventually, async (call) => {
    const clock = currentClock();
    const start = clock.now();
    const timeLeft = (): number => Math.max(0, timeout - (clock.now() - start));
    const assertionsBefore = currentScope()?.assertionCount;
    let lastMiss: Settled<unknown> | undefined;
    for (let attempts = 1; ; attempts++) {
      const result = await race(attempt(check), timeLeft());
      if (result.state === 'fulfilled' && result.value !== false) {
        if (attempts === 1 && !result.value && currentScope()?.assertionCount === assertionsBefore)
          waitedForNothing({ trace: call.trace, value: show(result.value) });
        return result.value as Exclude<Awaited<T>, false>;
      }
      if (result.state === 'rejected' && endsTestEarly(result.reason)) throw result.reason;
      if (result.state === 'rejected') failureDelivered(result.reason);
      if (result.state !== 'expired') lastMiss = result;
      if (result.state === 'expired' || timeLeft() === 0) {
        const progressText = `${count(attempts, 'attempt')}${result.state === 'expired' ? ', the last still pending' : ''}.`;
        const cause = lastMiss?.state === 'rejected' ? { cause: lastMiss.reason } : undefined;
        hideOwnFrames(cause?.cause);
        const options = { ...cause, isPending: result.state === 'expired' };
        throw withDiffOf(cause?.cause, outOfPatience(call, resolved, progressText + describeMiss(lastMiss), options));
      }
      await sleep(clock, Math.min(pauseAfter(clock.now() - start, interval), timeLeft()));
    }
  });
}

/**
 * Most conditions hold almost at once, so the first interval is cut into tenths. An interval that nobody chose then
 * grows slowly, so that a change is noticed within a twentieth of the time that it took.
 */
function pauseAfter(elapsed: number, interval: number): number {
  if (elapsed < interval) return interval / 10;
  return interval === defaultPatience.interval ? Math.min(Math.max(elapsed / 20, interval / 10), interval) : interval;
}

function describeMiss(miss: Settled<unknown> | undefined): string {
  if (!miss) return '';
  return miss.state === 'rejected' ? `\nLast error: ${show(miss.reason)}` : '\nThe check returned false.';
}

/** Reporters draw a diff from these two fields, and not all of them look into a cause. */
function withDiffOf(cause: unknown, error: Error): Error {
  const [actual, expected] = [peek(cause, 'actual'), peek(cause, 'expected')];
  const hasDiff = (actual !== undefined || expected !== undefined) && peek(cause, 'showDiff') !== false;
  return hasDiff ? Object.assign(error, { actual, expected }) : error;
}

/**
 * Runs `check` again and again for the whole timeout, and gives its last result. The first attempt that throws,
 * rejects or returns `false` fails the call.
 *
 * @example
 * await consistently(() => expect(inbox).toHaveLength(0), { timeout: '200ms' });
 */
export function consistently<T>(check: () => T, patience?: CallPatience): Promise<Exclude<Awaited<T>, false>> {
  checkFunction('check', check);
  const resolved = resolvePatience(patience);
  const { timeout, interval } = resolved;
  return mustBeAwaited('consistently()', consistently, async (call) => {
    const clock = currentClock();
    const start = clock.now();
    for (let attempts = 1; ; attempts++) {
      // An attempt that is under way at the end may finish. It is stuck only if it takes a whole timeout itself.
      const result = await race(attempt(check), timeout);
      const elapsed = clock.now() - start;
      if (result.state === 'expired') throw outOfPatience(call, resolved, `attempt ${attempts} is still pending.`);
      if (result.state === 'rejected') throw result.reason;
      if (result.value === false) {
        const when = `on attempt ${attempts}, after ${formatDuration(elapsed)} of ${formatDuration(timeout)}`;
        const message = `consistently() failed ${when}: the check returned false.`;
        throw assertionFailed(errorAt(call.trace, 'TestFailedError', message));
      }
      if (elapsed >= timeout) return result.value as Exclude<Awaited<T>, false>;
      await sleep(clock, Math.min(interval, timeout - elapsed));
    }
  });
}
