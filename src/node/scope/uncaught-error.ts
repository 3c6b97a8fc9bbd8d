import { Set } from '../../platform/builtins.js';
import { isError } from '../../platform/index.js';
import type { Origin } from '../work/job.js';

export type UncaughtEvent = 'uncaughtException' | 'unhandledRejection';

/** An error that no code caught. */
export interface UncaughtError {
  readonly error: unknown;
  readonly event: UncaughtEvent;
  readonly promise?: Promise<unknown> | undefined;
  /** False when the error came in another context than its owner's, from which a runner cannot tell the test. */
  readonly isInContext: boolean;
  /** Whether the body of its scope had returned, and so had not waited for it. */
  readonly isAfterBody: boolean;
  /** Where the work that failed was started, most telling first. */
  readonly origins: readonly Origin[];
  /** The hook that may have set it off, where the test's body had left nothing that would have. */
  laterHook?: string | undefined;
  /** Set if it came during a hold: when it would have come without, and from what kind of work. */
  inHold?:
    | {
        readonly due: number;
        readonly hadNeighbours: boolean;
        readonly isOfTimer: boolean;
        readonly isReferenced: boolean;
      }
    | undefined;
  /** A rejection that finds a handler before it is reported is withdrawn, and left to the runner's own rules. */
  state: 'claimed' | 'reported' | 'withdrawn';
}

/** Empties `claimed`, and returns the errors in it that are to be reported. */
export function takeUncaught(claimed: UncaughtError[]): UncaughtError[] {
  const seen = new Set<unknown>();
  return claimed.splice(0).filter((uncaught) => {
    if (uncaught.state === 'withdrawn') return false;
    uncaught.state = 'reported';
    // One error comes once for each chain that hangs on the promise which it rejected.
    return !(isError(uncaught.error) && seen.has(uncaught.error)) && seen.add(uncaught.error);
  });
}
