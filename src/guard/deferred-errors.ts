// An uncaught error that fails no test, since the test is observed or the finding is known, is still the runner's. If it
// has come only because of a hold, the runner is to hear of it when it would have without: perhaps never.
import { executionAsyncResource } from '../node/builtins.js';
import { natives } from '../node/index.js';
import { openScopes } from '../node/scope/tracked-scope.js';
import { threadSingleton } from '../platform/index.js';
import { outsideScope } from '../scope/index.js';
import { lastPlainTurn, plainNow } from './plain-time.js';

interface Deferred {
  /** When it would have come without any hold. */
  readonly due: number;
  /** Whether tests were running beside the hold, so that the file would have gone on for longer than it seems. */
  readonly hadNeighbours: boolean;
  /** Called when the file ends, if it would have come before then. */
  beforeEnd(): void;
  /** Called at its time, if the process is still there. */
  afterEnd(): void;
}

const deferred = threadSingleton('deferred-errors', (): Deferred[] => []);

/** To be called during a hold, for something that is happening now. */
export function timeWithoutHolds(): Pick<Deferred, 'due' | 'hadNeighbours'> {
  const held = [...openScopes].filter(({ bodyEnded }) => bodyEnded);
  const hadNeighbours = [...openScopes].some(
    (scope) => !scope.bodyEnded && !held.some((inner) => scope.encloses(inner)),
  );
  return { due: plainNow(), hadNeighbours };
}

/** Whether the work whose callback is running would have kept the process alive for it. */
export function isRunningReferenced(): boolean {
  // An immediate says no once it has started, so only a timer is asked.
  const work = executionAsyncResource() as Partial<NodeJS.Timeout>;
  return !work.refresh || work.hasRef?.() !== false;
}

export function defer(error: Deferred): void {
  deferred.push(error);
}

/** For the end of a file. Gives what to call for each, once no shared clock can take its timer. */
export function takeDeferredErrors(): (() => void)[] {
  const [end, now] = [lastPlainTurn(), plainNow()];
  return deferred.splice(0).map(({ due, hadNeighbours, beforeEnd, afterEnd }) => {
    if (due <= end || hadNeighbours) return beforeEnd;
    // A timer would miss a runner that exits at once, which a rejection that needs no turn of the event loop does not.
    return () =>
      outsideScope(() => (due <= now ? natives.nextTick(afterEnd) : void natives.setTimeout(afterEnd, due - now)));
  });
}
