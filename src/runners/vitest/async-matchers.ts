import { isError, tracedFrames, userFramesOf, withFrames } from '../../platform/index.js';
import type { GuardedTest } from '../session.js';

/** Vitest 2 and 3 await a dropped `resolves` or `rejects` themselves, and fail the test with no line of the user's. */
export function nameLineOfMatcher(guard: GuardedTest, thrown: unknown): void {
  if (guard.isObserving) return;
  for (const { error, origin } of guard.audit.record.failures.values()) {
    if (![thrown].flat().includes(error) || !isError(error) || userFramesOf(error).length > 0) continue;
    const frames = tracedFrames(origin);
    if (frames.length > 0) withFrames(error, frames);
  }
}
