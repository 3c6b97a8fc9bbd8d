import type { TestTime } from '../node/clock/test-time.js';
import type { VirtualTimer } from '../node/clock/timer.js';
import { natives } from '../node/index.js';
import { keepingLoopPhase } from '../node/scope/loop-phase.js';
import { canEnd, pendingJobs, settleDeadline, settleWork, timeSkipped } from '../node/scope/settle.js';
import type { TrackedScope } from '../node/scope/tracked-scope.js';
import { REPLY_WINDOW } from '../node/work/peers/peer.js';
import { Map, Math } from '../platform/builtins.js';
import { type Trace, tracedFrames } from '../platform/index.js';
import { emitEvent } from '../report/index.js';
import type { Audit } from './audit.js';
import { isLeakDetectorOn } from './leak-detectors.js';
import { isWanted, levelOf } from './levels.js';
import { outsidePlainTime } from './plain-time.js';
import { isRaceLimit } from './source/race-limits.js';
import { isClearedIn } from './source/watchdogs.js';

/**
 * When a test is held.
 * - `before teardown`: only until its own checks have run, so that teardown comes when it would without the guard.
 * - `inside fixtures`: for all its work, since a spec's fixtures are told how it went.
 * - `after teardown`: for all its work.
 */
export type HoldPhase = 'before teardown' | 'inside fixtures' | 'after teardown';

/** Holds one test open while its work can still end, for one settle limit in all. */
export class Hold {
  readonly #scope: TrackedScope;
  readonly #audit: Audit;
  /** Whether the test has failed, or an error has come that it has yet to be failed for. */
  readonly #isLost: () => boolean;
  readonly #purposes = new Map<Trace | undefined, 'watchdog' | 'race limit' | 'other'>();
  #timeHeld = 0;

  constructor(scope: TrackedScope, audit: Audit, isLost: () => boolean) {
    this.#scope = scope;
    this.#audit = audit;
    this.#isLost = isLost;
  }

  async wait(phase: HoldPhase, time: TestTime | undefined, hasFailed: () => boolean): Promise<void> {
    const [scope, audit] = [this.#scope, this.#audit];
    const isSatisfied = (): boolean => phase === 'before teardown' && (this.#isLost() || !audit.hasChecksToCome());
    // A check that has only just failed is still to be reported as unhandled, which takes no turn of the event loop.
    if (isSatisfied() && (hasFailed() || !audit.hasLooseFailure())) return;

    const start = natives.now();
    const mayWait = levelOf('late-failure', scope) !== 'off' || isWanted('unreached-assertion', scope);
    const deadline = mayWait && !this.#leavesWorkToDetector(phase, start) ? this.#deadline(phase, start) : start;
    const mayBeWatchdog = (origin: Trace | undefined, isFromSetUp: boolean): boolean =>
      phase !== 'after teardown' && (isFromSetUp || this.#purposeOf(origin) === 'watchdog');
    // The leak check would report what is not waited for.
    const isSpent = (origin: Trace | undefined): boolean =>
      !isWanted('leak', scope) && this.#purposeOf(origin) === 'race limit' && !audit.isWaiting();
    const settle = (): Promise<void> =>
      settleWork(scope, deadline, {
        isExpectingMore: () => !this.#isLost() && audit.isWaiting(),
        isSatisfied,
        spares: (origin) => mayBeWatchdog(origin, origin?.isSetUp === true) || isSpent(origin),
      });
    const horizon = phase === 'after teardown' ? undefined : (scope.clock?.now() ?? 0) + scope.settings.settleLimit;
    const spares = (timer: VirtualTimer): boolean =>
      !mayWait ||
      hasFailed() ||
      isSatisfied() ||
      this.#canWait(timer, horizon) ||
      mayBeWatchdog(timer.origin, time?.isFromSetUp(timer) === true);
    const skippedBefore = timeSkipped(scope);
    const wait = time ? () => time.runOut({ spares, horizon, deadline, settleWork: settle }) : settle;
    // A clock of the test's own has no phase to keep, and would use the extra turn to fire what has been spared.
    await outsidePlainTime(hasOwnClock(scope) ? wait : () => keepingLoopPhase(wait));
    this.#timeHeld += natives.now() - start + timeSkipped(scope) - skippedBefore;
  }

  /** For a test that has not been held: counts the time since its end against the limit. */
  spend(time: number): void {
    this.#timeHeld += time;
  }

  /**
   * Teardown may stop a poller, and on a shared clock a timer lives on. So only a check is a reason to go far ahead.
   * `horizon` is the end of the settle limit, before teardown.
   */
  #canWait({ due, origin, clock }: VirtualTimer, horizon: number | undefined): boolean {
    const audit = this.#audit;
    if (clock.shared)
      return horizon !== undefined || !(audit.isWaiting() || audit.leadsToComparison(tracedFrames(origin)));
    if (due <= (horizon ?? Infinity) || audit.hasChecksToCome()) return false;
    // Whatever the test itself has written into a timer is for its fixtures to hear of.
    const frames = tracedFrames(origin);
    const isWrittenInTest = origin?.caller === origin?.userSites[0]?.script && frames.slice(0, 1).some(audit.isInTest);
    return !isWrittenInTest && !audit.leadsToComparison(frames);
  }

  /** A runner's detector of leaks would not see work that the hold has ended. So only a check is a reason to wait. */
  #leavesWorkToDetector(phase: HoldPhase, start: number): boolean {
    const [scope, audit] = [this.#scope, this.#audit];
    if (!isLeakDetectorOn() || phase !== 'after teardown' || hasOwnClock(scope) || isWanted('leak', scope))
      return false;
    if (audit.hasChecksToCome() || audit.isWaiting()) return false;
    const deadline = this.#deadline(phase, start);
    if (pendingJobs(scope).some((job) => canEnd(job, start, deadline))) emitEvent({ type: 'not held' });
    return true;
  }

  /** What the source says that a timer is for. It is asked at every look of a wait. */
  #purposeOf(origin: Trace | undefined): string | undefined {
    if (!this.#purposes.has(origin)) {
      const [frames, test] = [tracedFrames(origin), this.#audit.source];
      const isWatchdog = test && isClearedIn(test.syntax, frames[0]);
      this.#purposes.set(origin, isWatchdog ? 'watchdog' : isRaceLimit(frames) ? 'race limit' : 'other');
    }
    return this.#purposes.get(origin);
  }

  /** The check that used up the limit may be one that teardown sets off, so that always gets a moment. */
  #deadline(phase: HoldPhase, start: number): number {
    const whole = settleDeadline(this.#scope, start);
    const moment = phase === 'after teardown' ? Math.min(whole, start + REPLY_WINDOW) : start;
    return Math.max(whole - this.#timeHeld, moment);
  }
}

function hasOwnClock({ clock }: TrackedScope): boolean {
  return clock !== undefined && !clock.shared;
}
